"""`auction.toml`: an auction's parameters."""

import json
from dataclasses import replace
from decimal import Decimal

from auctions.rules.areas import area_faults
from auctions.rules.book import RULE_VERSIONS, Allocation, Area, Book, RevenueReference
from auctions.rules.curve import DemandCurve, curve_faults
from core.errors import Faults
from core.tables import Column, Kind, Options, Source
from core.tables.columns import key_of
from core.tables.toml import Section
from core.tables.versions import rule_version_of

_KEYS = (
    "seed",
    "demand_curve",
    "area",
    "entry_capacity_mw",
    "price_cap",
    "existing_price_cap",
    "revenue_reference",
    "allocation",
    "rule_version",
    "nearly_full_is_full",
    "price_x_duration",
    "name",
)


def _mw(name: str, *, optional: bool = False) -> Column:
    return Column(name, Kind.NUMBER, minimum=0, places=3, may_be_absent=optional)


def _price(name: str, *, optional: bool = False) -> Column:
    return Column(name, Kind.NUMBER, minimum=0, places=2, may_be_absent=optional)


def _choice(name: str, choices: list[str]) -> Column:
    return Column(name, choices=tuple(choices), default=choices[0], may_be_absent=True)


def _switch(name: str, *, default: bool) -> Column:
    return Column(name, Kind.YES_NO, default=default, may_be_absent=True)


def read_parameters(source: Source, faults: Faults, options: Options) -> Book:
    """A book with no offers yet. Where there are faults, it serves only to find more of them."""
    top = Section.read(source, faults, options)
    top.allow_only(_KEYS)
    version = rule_version_of(top, RULE_VERSIONS, by_first_release=False)  # it always named one
    borders = top.table("entry_capacity_mw")
    if len(set(map(key_of, borders.values))) < len(borders.values):
        top.fault("entry_capacity_mw", "A zone is named twice.")
    allocation = top.get(_choice("allocation", list(Allocation)))
    reference = top.get(_choice("revenue_reference", list(RevenueReference)))
    return Book(
        seed=top.get(Column("seed")) or "",
        demand_curve=_curve(top),
        areas=_areas(top),
        entry_capacity_mw={zone: borders.get(_mw(zone)) or Decimal(0) for zone in borders.values},
        price_cap=top.get(_price("price_cap", optional=True)),
        existing_price_cap=top.get(_price("existing_price_cap", optional=True)),
        revenue_reference=RevenueReference(reference or RevenueReference.DEAREST_CLEARED),
        allocation=Allocation(allocation or Allocation.IMPLICIT),
        rule_version=version,
        nearly_full_is_full=bool(top.get(_switch("nearly_full_is_full", default=False))),
        price_x_duration=bool(top.get(_switch("price_x_duration", default=True))),
    )


def _curve(top: Section) -> DemandCurve:
    written = top.values.get("demand_curve")
    if not isinstance(written, list) or not all(
        isinstance(point, list) and len(point) == 2 for point in written
    ):
        top.fault("demand_curve", "It must be a list of [MW, price] points, from 0 MW.")
        return DemandCurve(())
    points = [
        (top.check(mw, _mw("demand_curve")), top.check(price, _price("demand_curve")))
        for mw, price in written
    ]
    if not any(None in point for point in points):
        for message in curve_faults(points):
            top.fault("demand_curve", message)
    return DemandCurve(tuple(points))


def _areas(top: Section) -> tuple[Area, ...]:
    sections = top.tables("area")
    areas = []
    for number, section in enumerate(sections, start=1):
        section.allow_only(("name", "required_mw", "violation_price", "parent", "maximum_mw"))
        areas.append(
            Area(
                name=section.get(Column("name")) or f"area {number}",
                required_mw=section.get(_mw("required_mw")),
                violation_price=section.get(_price("violation_price")),
                parent=section.get(Column("parent", may_be_absent=True)) or "",
                maximum_mw=section.get(_mw("maximum_mw", optional=True)),
            )
        )
    names = {key_of(area.name): area.name for area in reversed(areas)}
    areas = [
        replace(
            area, name=names[key_of(area.name)], parent=names.get(key_of(area.parent), area.parent)
        )
        for area in areas
    ]
    for at, key, message in area_faults(areas):
        sections[at].fault(key, message)
    return tuple(areas)


def write_parameters(book: Book) -> str:
    def lines(**values: str | Decimal | None) -> list[str]:
        return [
            f"{key} = {_toml(value)}" for key, value in values.items() if value not in (None, "")
        ]

    points = ", ".join(f"[{_toml(mw)}, {_toml(price)}]" for mw, price in book.demand_curve.points)
    text = [
        *lines(rule_version=book.rule_version, seed=book.seed),
        f"demand_curve = [{points}]",
        *lines(price_cap=book.price_cap, existing_price_cap=book.existing_price_cap),
        *lines(allocation=book.allocation, revenue_reference=book.revenue_reference),
        *["nearly_full_is_full = true"] * book.nearly_full_is_full,
        *["price_x_duration = false"] * (not book.price_x_duration),
    ]
    for area in book.areas:
        text += ["", "[[area]]", *lines(**vars(area))]
    text += ["", "[entry_capacity_mw]"]
    text += [f"{_toml(zone)} = {_toml(mw)}" for zone, mw in book.entry_capacity_mw.items()]
    return "\n".join(text) + "\n"


def _toml(value: str | Decimal | None) -> str:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
