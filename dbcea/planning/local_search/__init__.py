"""The local search that quotes and repairs share. It moves one job at a time, to bring late jobs within deadlines.

`listing` holds the plan, `costs` weighs it, `moves` draws a change, `annealing` tries it, and `search` is for Python.
"""
