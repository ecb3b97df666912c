"""The folder that `clear_afrr` reads."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from afrr.files.columns import DIRECTION, MOST_MW, MTU, MtuTables
from afrr.files.grid import FLOW_BASED, read_borders, read_flow_based
from afrr.files.settings import read_rule_version, read_settings
from afrr.files.zones import zone_name
from afrr.rules.bids import bid_faults
from afrr.rules.market import Bid, Direction, Limit, Market, Node
from core.errors import Faults, Refused
from core.tables import Bundle, Column, Kind, Options, Table
from core.tables.toml import Section

MOST_BIDS = 500_000
_OPTIONAL: dict[str, Any] = {"may_be_absent": True, "may_be_empty": True}
BIDS = (
    Column("bid"),
    Column("zone"),
    DIRECTION,
    Column("first_mtu", Kind.WHOLE),
    Column("last_mtu", Kind.WHOLE),
    Column("quantity_mw", Kind.WHOLE, "MW"),
    Column("min_quantity_mw", Kind.WHOLE, "MW", may_be_empty=True, default=0),
    Column("price", Kind.NUMBER, "EUR", places=2),
    *(Column(name, default="", **_OPTIONAL) for name in ("joint", "exclusive", "provider")),
)
DEMAND = (MTU, Column("zone"), DIRECTION, Column("demand_mw", Kind.WHOLE, "MW", minimum=0))
LIMITS = (
    MTU,
    Column("zones"),
    DIRECTION,
    *(
        Column(name, Kind.WHOLE, "MW", minimum=0, may_be_empty=True)
        for name in ("min_mw", "max_mw")
    ),
)


def read_market(bundle: Bundle, options: Options) -> Market:
    faults = Faults()
    flow_based = _check_files(bundle)
    root = Section.read(bundle.read(bundle.locate("market.toml") or ""), faults, options)
    declared = read_settings(root)
    version = read_rule_version(root, has_selection=bool(bundle.locate_table("accepted")))
    tables = MtuTables(bundle, declared.settings, faults, options)
    demand = _demand(tables)
    values, elements = read_flow_based(tables) if flow_based else read_borders(tables)
    # After other faults, zones and MTUs may be missing for that reason alone.
    zones = (
        None
        if faults
        else {node.zone for node in demand} | {z for each in values for z in each[1:]}
    )
    mtus = tables.most_mtus if faults else max(mtu for mtu, _, _ in (*demand, *values))
    limits, bids = _limits(tables, zones, mtus), _bids(tables, zones, mtus)
    for key, named in (
        ("tsos", declared.tsos),
        ("income_key", [z for pair in declared.income_keys for z in pair]),
    ):
        for zone in sorted(set(named) - zones) if zones else ():
            root.fault(key, f"“{zone}” has no demand and no border.")
    faults.raise_if_any()
    _note_gaps(
        "demand", [(node.mtu, f"{node.zone} {node.direction}") for node in demand], mtus, options
    )
    _note_gaps(
        "capacity", [(each.mtu, f"{each.start} to {each.end}") for each in values], mtus, options
    )
    return Market(
        declared.settings,
        bids,
        demand,
        values,
        elements,
        limits,
        flow_based,
        declared.tsos,
        declared.income_keys,
        version,
    )


def _check_files(bundle: Bundle) -> bool:
    """Returns whether the grid is flow-based."""
    faults, flow_based = Faults(), any(map(bundle.locate_table, FLOW_BASED))
    if not bundle.locate("market.toml"):
        faults.add("It has no market.toml.", file=bundle.name)
    for stem in ("bids", "demand", *(FLOW_BASED if flow_based else ["borders"])):
        if not bundle.locate_table(stem):
            faults.add(f"It has no {stem}.csv.", file=bundle.name)
    if flow_based and bundle.locate_table("borders"):
        faults.add(
            "It has both borders.csv and flow-based tables. Keep one kind.", file=bundle.name
        )
    faults.raise_if_any()
    return flow_based


def _note_gaps(what: str, rows: list[tuple[int, str]], mtus: int, options: Options) -> None:
    for name, count in sorted(Counter(name for _, name in rows).items()):
        if count < mtus:
            options.note(
                f"{name} has no row of {what} in {mtus - count} of {mtus} MTUs, so it has none"
                " there."
            )


def _demand(tables: MtuTables) -> dict[Node, int]:
    table = tables.read("demand", DEMAND)
    nodes = [Node(row["mtu"], zone_name(row["zone"]), Direction(row["direction"])) for row in table]
    table.refuse_repeats(nodes, "zone", "MTU, zone and direction")
    for row in table:
        if row["demand_mw"] > MOST_MW:
            table.fault(row.number, "demand_mw", f"It is at most {MOST_MW:,} MW.")
    if table.whole and not table:
        table.fault(None, "", "It has no rows.")
    return dict(zip(nodes, table.columns["demand_mw"], strict=True))


def _limits(tables: MtuTables, known: set[str] | None, mtus: int) -> list[Limit]:
    table, limits = tables.read("limits", LIMITS), []
    for row in table:
        zones = tuple(sorted({zone_name(zone) for zone in row["zones"].split("+")}))
        for zone in (zone for zone in zones if known and zone not in known):
            table.fault(row.number, "zones", f"“{zone}” has no demand and no border.")
        if mtus < row["mtu"] <= tables.most_mtus:
            table.fault(row.number, "mtu", f"The day's MTUs are 1 to {mtus}.")
        if row["max_mw"] is not None and (row["min_mw"] or 0) > row["max_mw"]:
            table.fault(row.number, "min_mw", "The minimum is above the maximum.")
        if max(row["min_mw"] or 0, row["max_mw"] or 0) > MOST_MW:
            table.fault(row.number, "max_mw", f"A limit is at most {MOST_MW:,} MW.")
        limits.append(
            Limit(row["mtu"], zones, Direction(row["direction"]), row["min_mw"], row["max_mw"])
        )
    # A minimum and a maximum may have a row each.
    keys = [
        (each.mtu, each.zones, each.direction, each.min_mw is None, each.max_mw is None)
        for each in limits
    ]
    table.refuse_repeats(keys, "zones", "MTU, zones and direction")
    return limits


def row_of(bid: Bid, columns: Sequence[Column]) -> list[Any]:
    """For `BIDS`, or the first few of them."""
    return [getattr(bid, "name" if each.name == "bid" else each.name) for each in columns]


def bids_of(table: Table) -> list[Bid]:
    zone_of = {written: zone_name(written) for written in set(table.columns["zone"])}
    direction_of = {each.value: each for each in Direction}
    return [
        Bid(name, zone_of[zone], direction_of[direction], *rest)
        for name, zone, direction, *rest in zip(*table.columns.values(), strict=True)
    ]


def _bids(tables: MtuTables, known: set[str] | None, mtus: int) -> list[Bid]:
    table = tables.read("bids", BIDS)
    if len(table) > MOST_BIDS:
        raise Refused(f"It has more than the limit of {MOST_BIDS:,} bids.", file=table.file)
    table.refuse_repeats(table.columns["bid"], "bid", "name")
    bids = bids_of(table)
    for number, bid in zip(table.row_numbers, bids, strict=True):
        if known and bid.zone not in known:
            table.fault(number, "zone", f"“{bid.zone}” has no demand and no border.")
    for at, column, message in bid_faults(bids, tables.settings, mtus):
        if table.whole or column != "joint":  # its partner may be a row that could not be read
            table.fault(table.row_numbers[at], column, message)
    return bids
