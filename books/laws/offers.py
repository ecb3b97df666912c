"""Law MW 6, and that each published award is in the ledger."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import QuerySet

from auctions.models import Clearing, OfferPair
from books.laws.days import in_mw, kw
from books.laws.rows import Breach, Rows

# The reason given where an offer was left out for being too large, though part of it fitted.
_TOO_LARGE = re.compile(r"more than the CMU's [^,]+, (?!0 MW)")


def _clearings(rows: Rows) -> QuerySet[Clearing]:
    current = Clearing.objects.filter(auction__period__mechanism=rows.mechanism, is_current=True)
    return current.exclude(auction__state="cancelled").select_related("auction").defer("folder")


def offers_stay(rows: Rows) -> Iterator[Breach]:
    """MW 6: an offer enters the clearing, or is cut from its dearest pair, with a reason."""
    for clearing in _clearings(rows):
        auction = clearing.auction
        is_inherited = auction.contracted is None  # every gate since the ledger has this
        cut_to = dict(clearing.pairs.values_list("pair", "cut_to_mw"))
        offers = defaultdict(list)
        pairs = OfferPair.objects.filter(offer__auction=auction, offer__state="current")
        for offer, cmu, pair, mw in pairs.order_by("price").values_list(
            "offer", "offer__application__cmu", "pk", "quantity_mw"
        ):
            offers[str(offer), cmu].append(
                (mw, (cut_to[pair] or mw) if pair in cut_to else Decimal(0))
            )
        for (key, cmu), own in offers.items():
            if fault := _fault(own, clearing.exclusions.get(key), clearing.cuts.get(key)):
                yield Breach(
                    "MW 6", f"{auction}: the offer of {rows.codes[cmu]} {fault}", is_inherited
                )


def _fault(pairs: list[tuple[Decimal, Decimal]], exclusion: str | None, cut: str | None) -> str:
    """The pairs are the MW offered and entered, in rising price."""
    if exclusion:
        return "was left out, though part of it could be met." * bool(_TOO_LARGE.search(exclusion))
    first_cut = next(
        (at for at, (offered, entered) in enumerate(pairs) if entered != offered), None
    )
    if first_cut is None:
        return ""
    if not cut:
        return "did not enter the clearing in full, and no reason is on record."
    is_from_dearest = not any(entered for _, entered in pairs[first_cut + 1 :])
    return "" if is_from_dearest else "was not cut from its dearest pair."


def awards_are_entered(rows: Rows) -> Iterator[Breach]:
    entered: Counter[tuple[int, str, int]] = Counter()
    cleared: Counter[tuple[int, str, int]] = Counter()
    for each in rows.entries:
        if each.cause == "award" and (contract := rows.contracts.get(each.obligation)):
            entered[contract.period, contract.origin, each.cmu] += each.kw
    for clearing in _clearings(rows).filter(
        auction__state="published", auction__is_rehearsal=False
    ):
        won = clearing.pairs.filter(cleared_mw__gt=0)
        for cmu, mw in won.values_list("pair__offer__application__cmu", "cleared_mw"):
            cleared[clearing.auction.period_id, clearing.auction.name, cmu] += kw(mw)
    for key in sorted(entered.keys() | cleared.keys()):
        if entered[key] != cleared[key]:
            yield Breach(
                "Ledger",
                f"{key[1]}: {rows.codes[key[2]]} cleared {in_mw(cleared[key])}, and was awarded"
                f" {in_mw(entered[key])}.",
            )
