"""Checks, payments, revenue and costs as pure functions (cross-border rules, Art. 3, 12 to 25)."""
