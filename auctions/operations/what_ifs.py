"""Clearing an auction again on other assumptions, beside its official result."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from django.core.files.base import ContentFile

from auctions.books import ConstrainedAreas, cleared_book
from auctions.files.folder import write_book
from auctions.jobs import WHAT_IF
from auctions.models import Auction, Requirement
from auctions.operations.checks import oversees
from auctions.operations.setup import check_requirements, curve_points
from auctions.rules.book import Allocation, Book
from auctions.rules.curve import DemandCurve
from auctions.rules.net import net_curve
from core import audit
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Job
from core.operation import Rows, operation
from core.tables.sources import zipped
from registry.models import Application


@operation(by=oversees)
def ask(
    actor: Actor,
    auction: Auction,
    *,
    name: str,
    demand_curve: Rows,
    requirements: Rows,
    entry_capacity: Rows,
    exempt: Iterable[Application],
    without_duration: bool = False,
) -> Job:
    clearing = auction.clearings.filter(is_current=True).first()
    if clearing is None:
        raise Refused("There is no result to compare with yet.")
    official, faults = cleared_book(clearing), Faults()
    curve = DemandCurve(tuple(curve_points(demand_curve, faults)))
    check_requirements(auction, requirements, faults)
    capacity_mw = _entry_capacity_mw(official, entry_capacity, faults)
    faults.raise_if_any()

    areas = ConstrainedAreas(auction.mechanism, (Requirement(**row) for row in requirements))
    area_of = dict(auction.period.applications.values_list("cmu__code", "area"))
    exempted = {application.cmu.code for application in exempt}
    book = replace(
        official,
        demand_curve=net_curve(curve, auction.deducted_mw()),
        areas=areas.in_book(auction),
        entry_capacity_mw=capacity_mw,
        price_x_duration=not without_duration,
        pairs=tuple(
            replace(pair, area=areas.name_for(area_of[pair.cmu]), exempt=pair.cmu in exempted)
            for pair in official.pairs
        ),
    )
    job = WHAT_IF.start(
        actor,
        f"What if: {name}",
        {"clearing": clearing.pk, "name": name, "assumptions": _assumptions(official, book)},
        uploads={"book": ContentFile(zipped(write_book(book)), "what-if.zip")},
    )
    audit.record(actor, auction, "what_if", f"Asked what if: {name}.", private=True)
    return job


def _entry_capacity_mw(official: Book, rows: Rows, faults: Faults) -> dict[str, Decimal]:
    """A border that is not listed keeps its figure."""
    listed = {row["zone"].code: row["quantity_mw"] for row in rows}
    capacity_mw = {**official.entry_capacity_mw, **listed}
    if len(listed) < len(rows) or not listed.keys() <= official.entry_capacity_mw.keys():
        faults.add("List only this auction's borders, each once.", field="entry_capacity")
    elif official.allocation is Allocation.EXPLICIT and capacity_mw != official.entry_capacity_mw:
        faults.add(
            "It was sold before the offers were made, and they rest on that sale.",
            field="entry_capacity",
        )
    return capacity_mw


def _exempt(book: Book) -> set[str]:
    return {pair.cmu for pair in book.pairs if pair.exempt and pair.duration_years > 1}


def _assumptions(official: Book, book: Book) -> list[str]:
    return [
        words
        for words, differs in (
            ("the demand curve", official.demand_curve != book.demand_curve),
            ("locational constraints", official.areas != book.areas),
            ("entry capacity", official.entry_capacity_mw != book.entry_capacity_mw),
            ("exemptions", _exempt(official) != _exempt(book)),
            ("F.8.4.3A, with no price x duration", not book.price_x_duration),
        )
        if differs
    ]
