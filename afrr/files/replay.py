"""Writing the folder that `clear_afrr` reads."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from decimal import Decimal

from afrr.files.folder import BIDS, DEMAND, LIMITS, row_of
from afrr.rules.market import Market
from core.tables import Source
from core.tables.writer import Sheet, csv_chunks


def _toml(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _settings(name: str, market: Market) -> Source:
    lines = [
        f"{key} = {_toml(value)}" for key, value in {"name": name, **vars(market.settings)}.items()
    ]
    lines += ["", "[tsos]", *(f"{_toml(zone)} = {_toml(tso)}" for zone, tso in market.tsos.items())]
    for (zone, neighbour), part in market.income_keys.items():
        key = {"zone": zone, "neighbour": neighbour, "part": part}
        lines += [
            "",
            "[[income_key]]",
            *(f"{word} = {_toml(value)}" for word, value in key.items()),
        ]
    return Source("market.toml", "\n".join([*lines, ""]).encode())


def _table(stem: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Source:
    return Source(f"{stem}.csv", b"".join(csv_chunks(Sheet(stem, headings, rows))))


def write_market(name: str, market: Market) -> list[Source]:
    """Of a market whose limits are its borders' own capacities."""
    assert not market.flow_based
    borders = (
        (*border, each.capacity_mw, market.energy_values[border], each.default_percent)
        for each in market.elements
        for border in each.loads
    )
    limits = ((each.mtu, "+".join(each.zones), *astuple(each)[2:]) for each in market.limits)
    return [
        _settings(name, market),
        _table(
            "bids",
            [each.name for each in BIDS],
            (row_of(bid, BIDS) for bid in market.bids),
        ),
        _table(
            "demand",
            [each.name for each in DEMAND],
            ((*node, mw) for node, mw in market.demand_mw.items()),
        ),
        _table(
            "borders",
            ["mtu", "from", "to", "capacity_mw", "energy_value", "default_percent"],
            borders,
        ),
        _table("limits", [each.name for each in LIMITS], limits),
    ]
