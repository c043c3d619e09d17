"""The Prices table, and price and CO2 files as they are downloaded."""
