"""Finding the quantities that clear: exact integers where possible, HiGHS for the rest.

Quantities are whole kW and prices whole cents, so that solutions compare exactly.
"""
