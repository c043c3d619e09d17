"""The store of runs, plants and remembered answers, and the worker process that fills it."""
