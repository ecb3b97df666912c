import core.moved  # noqa: F401  (for the old name of the price reader)
