"""Offers for several CMUs in one file: all are taken, or none."""

from collections import defaultdict
from typing import Any

from django.core.files import File

from auctions import queries
from auctions.books import Terms
from auctions.files.columns import PAIR, is_unfilled
from auctions.models import Auction, Offer, OfferPair
from auctions.operations.offers import accept, cmu_bars, require_open_gate
from core.actor import Actor
from core.errors import Faults
from core.models import Role
from core.operation import any_of, operation
from core.tables import read_table
from core.tables.columns import key_of
from core.uploads import options_of, source_of

MOST_ROWS = 100_000


@operation(by=any_of(Role.PROVIDER))
def upload_offers(
    actor: Actor, /, auction: Auction, *, file: "File[Any]", **spelling: str
) -> list[Offer]:
    """Each CMU in the file gets a new offer. Those that it leaves out keep theirs."""
    require_open_gate(actor, auction)
    faults = Faults()
    table = read_table(
        source_of(file),
        PAIR,
        faults,
        options_of(spelling),
        most_rows=MOST_ROWS,
        leave_out=is_unfilled,
    )
    qualified = {
        key_of(str(each.cmu.code)): each
        for each in queries.qualified(actor, auction).prefetch_related("cmu__units")
    }
    rows_of = defaultdict(list)
    for row in table:
        code = row.values.pop("cmu")
        if application := qualified.get(key_of(code)):
            rows_of[application].append((row.number, OfferPair(**row.values)))
        else:
            table.fault(
                row.number,
                "cmu",
                f"None of your CMUs that were accepted for {auction.period} has the code “{code}”.",
            )
    if table.whole and not table:
        table.fault(None, "", "It has no rows under its header with a price and a quantity.")

    terms, offers = Terms(auction, rows_of), []
    for application, rows in rows_of.items():
        pairs = [pair for _, pair in rows]
        for bar in cmu_bars(terms, application, pairs):
            table.fault(rows[0][0], "cmu", bar)
        for fault in terms.faults(application, terms.pairs(application, pairs)):
            table.fault(rows[fault.position][0], fault.field, fault.message)
        if not faults:  # at once, so that a later CMU that shares a unit with it is found
            offers.append(accept(actor, auction, application, pairs))
    faults.raise_if_any()
    return offers
