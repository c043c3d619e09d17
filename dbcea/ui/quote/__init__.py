"""The Quote page: when a new order can be delivered."""
