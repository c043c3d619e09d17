"""The algorithms, behind one signature (`search.Search`) and one registry (`solver.ALGORITHMS`)."""
