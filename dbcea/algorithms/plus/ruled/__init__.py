"""The search for orders where rules tie stages and factories together. Operations are placed from a list."""
