"""The order list: what is to be made, by when, and how urgently."""
