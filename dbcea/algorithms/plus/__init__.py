"""dbcea-plus, the default search: DBCEA's frame around simulated annealing. Read `phases`, then `worker`."""
