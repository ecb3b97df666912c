"""Finds the selection: the least unmet MW, then the least above the default limits, then cost.

A day is a small problem per MTU, joined only by blocks. `cuts` make the day's LP nearly exact,
and `search` branches on blocks and solves single MTUs. From rule version 2, `quick_search` does so
with less work, on a `shortlist` of the bids. `docs/afrr.md` has the method.
"""
