"""DBCEA as the paper describes it, and its four ablations."""
