"""Finds the selection: the least unmet MW, then the least above the default limits, then cost.

A day is a small problem per MTU, joined only by blocks. `cuts` make the day's LP nearly exact,
`search` branches on blocks alone, and HiGHS solves single MTUs. `docs/afrr.md` has the method.
"""
