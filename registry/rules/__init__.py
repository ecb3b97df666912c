"""Eligibility and participation as pure functions (cross-border rules, Art. 29 and 31)."""
