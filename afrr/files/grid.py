"""The grid: `borders.csv`, or under flow-based `routes.csv`, `elements.csv` and `ptdfs.csv`."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import NamedTuple

from afrr.files.columns import ENDS, MOST_MW, MTU, MtuTables, percent_problem
from afrr.files.zones import zone_name
from afrr.rules.market import Border, Element, Settings, flow_based_loads, net_transfer_limit
from core.tables import Column, Kind, Row, Table
from core.tables.columns import key_of

FLOW_BASED = ("routes", "elements", "ptdfs")
_HIGHEST_VALUE = 1_000_000
_PERCENT = Column(
    "default_percent", Kind.NUMBER, "%", minimum=0, may_be_absent=True, may_be_empty=True
)
_VALUE = Column("energy_value", Kind.NUMBER, "EUR", minimum=0)
ROUTES = (MTU, *ENDS, _VALUE)
BORDERS = (MTU, *ENDS, Column("capacity_mw", Kind.NUMBER, "MW", minimum=0), _VALUE, _PERCENT)
ELEMENTS = (MTU, Column("element"), Column("margin_mw", Kind.NUMBER, "MW", minimum=0), _PERCENT)
PTDFS = (MTU, Column("element"), Column("zone"), Column("ptdf", Kind.NUMBER, minimum=-1, places=5))
Grid = tuple[dict[Border, Decimal], list[Element]]


class NetworkElement(NamedTuple):
    """A critical network element in one MTU, with the row that gave it."""

    row: int
    mtu: int
    name: str
    margin_mw: Decimal
    default_percent: Decimal
    max_percent: Decimal
    ptdfs: Mapping[str, Decimal]


def _borders(table: Table) -> list[Border]:
    borders = [Border(row["mtu"], zone_name(row["from"]), zone_name(row["to"])) for row in table]
    table.refuse_repeats(borders, "to", "MTU and direction")
    for row, border in zip(table, borders, strict=True):
        if border.start == border.end:
            table.fault(row.number, "to", "A border joins two different zones.")
        if row["energy_value"] > _HIGHEST_VALUE:
            table.fault(row.number, "energy_value", f"It is at most {_HIGHEST_VALUE:,}.")
    return borders


def _limits(
    settings: Settings, table: Table, row: Row, column: str
) -> tuple[Decimal, Decimal, Decimal]:
    given = row["default_percent"]
    if row[column] > MOST_MW:
        table.fault(row.number, column, f"It is at most {MOST_MW:,} MW.")
    if given is not None and given > settings.max_percent:
        message = f"It is above the highest limit of {settings.max_percent}% (CZC Art. 5(1)(c))."
        table.fault(row.number, "default_percent", message)
    elif given and (problem := percent_problem(given)):
        table.fault(row.number, "default_percent", problem)
    return row[column], settings.default_percent if given is None else given, settings.max_percent


def read_borders(tables: MtuTables) -> Grid:
    table = tables.read("borders", BORDERS)
    rows = list(zip(_borders(table), table, strict=True))
    elements = [
        net_transfer_limit(border, *_limits(tables.settings, table, row, "capacity_mw"))
        for border, row in rows
    ]
    return {border: row["energy_value"] for border, row in rows}, elements


def read_flow_based(tables: MtuTables) -> Grid:
    routes, listed, factors = map(tables.read, FLOW_BASED, (ROUTES, ELEMENTS, PTDFS))
    if not len(routes):
        tables.options.note(f"{routes.file} has no rows, so no reserve is exchanged.")
    values = dict(zip(_borders(routes), routes.columns["energy_value"], strict=True))
    in_mtu = defaultdict(list)
    for border in values:
        in_mtu[border.mtu].append(border)
    zones = {mtu: {zone for each in own for zone in each[1:]} for mtu, own in in_mtu.items()}
    elements = [
        Element(mtu, name, margin_mw, default, most, flow_based_loads(ptdfs, in_mtu.get(mtu, [])))
        for _, mtu, name, margin_mw, default, most, ptdfs in read_elements(
            listed, factors, tables.settings, zones
        )
    ]
    for mtu in sorted(in_mtu.keys() - set(listed.columns["mtu"])) if listed.whole else ():
        listed.fault(None, "", f"MTU {mtu} has routes and no element, so nothing would limit them.")
    return values, elements


def read_elements(
    listed: Table, factors: Table, settings: Settings, zones: Mapping[int, Collection[str]]
) -> list[NetworkElement]:
    """Join the elements with their PTDFs. Each needs one for every zone that its MTU has."""
    keys = [(row["mtu"], key_of(row["element"])) for row in listed]
    listed.refuse_repeats(keys, "element", "MTU and element")
    factors.refuse_repeats(
        [(r["mtu"], key_of(r["element"]), zone_name(r["zone"])) for r in factors],
        "zone",
        "MTU, element and zone",
    )
    ptdfs: dict[tuple[int, str], dict[str, Decimal]] = {key: {} for key in keys}
    for row in factors:
        if row["ptdf"] > 1:
            factors.fault(row.number, "ptdf", "It is a fraction from -1 to 1.")
        if (key := (row["mtu"], key_of(row["element"]))) in ptdfs:
            ptdfs[key][zone_name(row["zone"])] = row["ptdf"]
        elif listed.whole:
            factors.fault(row.number, "element", f"{listed.file} has no such element in this MTU.")
    elements = []
    for key, row in zip(keys, listed, strict=True):
        if lacking := sorted(set(zones.get(row["mtu"], ())) - ptdfs[key].keys()):
            if factors.whole:
                message = f"It has no PTDF for {', '.join(lacking)}. None is taken as zero."
                listed.fault(row.number, "element", message)
            continue
        limits = _limits(settings, listed, row, "margin_mw")
        elements.append(NetworkElement(row.number, row["mtu"], row["element"], *limits, ptdfs[key]))
    return elements
