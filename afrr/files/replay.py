"""Writing the folder that `clear_afrr` reads."""

import json
from collections.abc import Sequence
from dataclasses import astuple
from decimal import Decimal

from afrr.files.columns import write_table
from afrr.files.folder import BIDS, DEMAND, LIMITS, row_of
from afrr.files.grid import BORDERS, ROUTES
from afrr.rules.market import Market
from core.errors import Faults
from core.tables import Options, Source
from core.tables.text import decode
from core.tables.toml import Section


def _toml(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _settings(name: str, market: Market) -> Source:
    values = {"name": name, "rule_version": market.rule_version, **vars(market.settings)}
    lines = [f"{key} = {_toml(value)}" for key, value in values.items()]
    lines += ["", "[tsos]", *(f"{_toml(zone)} = {_toml(tso)}" for zone, tso in market.tsos.items())]
    for (zone, neighbour), part in market.income_keys.items():
        key = {"zone": zone, "neighbour": neighbour, "part": part}
        lines += [
            "",
            "[[income_key]]",
            *(f"{word} = {_toml(value)}" for word, value in key.items()),
        ]
    return Source("market.toml", "\n".join([*lines, ""]).encode())


def with_rule_version(settings: Source, rule_version: str, options: Options) -> Source:
    """A user's `market.toml` that names the version, so that its result can be replayed."""
    text = decode(settings, options)
    if "rule_version" not in Section.read(settings, Faults(), options).values:
        text = f"rule_version = {_toml(rule_version)}\n{text}"
    return Source(settings.name, text.encode())


def _grid(market: Market, domain: Sequence[Source]) -> list[Source]:
    if market.flow_based:
        routes = ((*border, value) for border, value in market.energy_values.items())
        return [write_table("routes", ROUTES, routes), *domain]
    borders = (
        (*border, each.capacity_mw, market.energy_values[border], each.default_percent)
        for each in market.elements
        for border in each.loads
    )
    return [write_table("borders", BORDERS, borders)]


def write_market(name: str, market: Market, domain: Sequence[Source] = ()) -> list[Source]:
    """Write a market's folder. A flow-based one needs its `domain`, since it keeps no PTDFs."""
    assert market.flow_based == bool(domain)
    limits = ((each.mtu, "+".join(each.zones), *astuple(each)[2:]) for each in market.limits)
    return [
        _settings(name, market),
        write_table("bids", BIDS, (row_of(bid, BIDS) for bid in market.bids)),
        write_table("demand", DEMAND, ((*node, mw) for node, mw in market.demand_mw.items())),
        *_grid(market, domain),
        write_table("limits", LIMITS, limits),
    ]
