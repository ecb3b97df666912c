"""Non-availability and revenue sharing as pure functions (cross-border rules, Art. 12 to 25)."""
