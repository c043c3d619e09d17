"""dbcea-plus, the default search: DBCEA's frame around simulated annealing. Read `search`, then `worker`."""
