"""Maximum entry capacity as pure functions (cross-border rules, Art. 5 to 11)."""
