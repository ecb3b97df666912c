"""The clearing from rule version 2 on: branch and bound, with dynamic programming over kW.

Every comparison is between whole numbers, so no figure is too large and no price too small.
"""
