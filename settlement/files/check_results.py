"""The file in which a TSO reports the results of availability checks."""

from core.tables import Column, Kind

MOST_ROWS = 2_000_000
METHODS = ("monitoring", "activation_test")
COLUMNS = (
    Column("cmu"),
    Column("mechanism"),
    Column("hour", Kind.TIME),
    Column("available_mw", Kind.NUMBER, "MW", minimum=0, places=3),
    Column("method", choices=METHODS, may_be_empty=True, may_be_absent=True, default=METHODS[0]),
)
