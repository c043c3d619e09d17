"""The least change that repairs a plan. It needs no compiled kernel, so a page can call it."""
