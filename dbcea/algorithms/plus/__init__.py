"""dbcea-plus, the default search. `search` is for every problem, and `flow_shop` is quicker for plain flow shops."""
