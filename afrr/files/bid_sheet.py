"""A provider's bids as a table, with the columns of `bids.csv`."""

from afrr.files.folder import BIDS, bids_of
from afrr.rules.bids import MOST_BIDS_AT_ONCE
from afrr.rules.market import Bid
from core.errors import Faults
from core.tables import Options, Source, Table, read_table

BID_SHEET = BIDS[:-1]  # without `provider`


def read_bid_sheet(source: Source, faults: Faults, options: Options) -> tuple[Table, list[Bid]]:
    table = read_table(source, BID_SHEET, faults, options, most_rows=MOST_BIDS_AT_ONCE)
    bids = bids_of(table)
    table.refuse_repeats([(bid.zone, bid.name) for bid in bids], "bid", "name")
    if table.whole and not bids:
        table.fault(None, "", "It has no bids.")
    return table, bids
