"""A sequential Monte Carlo simulator of adequacy, hour by hour, over many zones.

`system` is the input and `run` the entry. `kernel` and what it calls are compiled. They count in
watts, so that every input is a whole number and "strictly below demand" is decided exactly.
"""

# Version 1 read none of the optional columns of links and storage, and only six tables.
RULE_VERSIONS = ("1", "2")
RULE_VERSION = RULE_VERSIONS[-1]
