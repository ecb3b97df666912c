"""A sequential Monte Carlo simulator of adequacy, hour by hour, over many zones.

`system` is the input and `run` the entry. `kernel` and what it calls are compiled. They count in
watts, so that every input is a whole number and "strictly below demand" is decided exactly.
"""

RULE_VERSION = "1"
