"""The flow-shop search: DBCEA's frame around simulated annealing. Read `phases`, then `worker`."""
