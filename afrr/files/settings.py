"""`market.toml`."""

from dataclasses import dataclass
from decimal import Decimal

from afrr.files.columns import percent_problem
from afrr.files.zones import zone_name
from afrr.rules import RULE_VERSIONS
from afrr.rules.market import Settings
from core.tables import Column, Kind
from core.tables.toml import Section
from core.tables.versions import rule_version_of

_KEYS = (
    Column("mtu_minutes", Kind.WHOLE),
    Column("seed"),
    Column("max_quantity_mw", Kind.WHOLE, minimum=1, may_be_absent=True),
    Column("max_price", Kind.NUMBER, minimum=0, places=2, may_be_absent=True),
    Column("indivisible_below_mw", Kind.WHOLE, minimum=0, may_be_absent=True),
    Column("joint_allowed", Kind.YES_NO, may_be_absent=True),
    Column("default_percent", Kind.NUMBER, minimum=0, may_be_absent=True),
    Column("max_percent", Kind.NUMBER, minimum=0, may_be_absent=True),
)
_MOST = {"max_quantity_mw": 10_000, "max_price": 100_000, "max_percent": 100}


@dataclass(frozen=True)
class Declared:
    settings: Settings
    tsos: dict[str, str]
    income_keys: dict[tuple[str, str], Decimal]


def read_settings(root: Section) -> Declared:
    root.allow_only([*(key.name for key in _KEYS), "name", "rule_version", "tsos", "income_key"])
    given = {key.name: value for key in _KEYS if (value := root.get(key)) is not None}
    if given.get("mtu_minutes", 60) not in (15, 60):
        root.fault("mtu_minutes", "An MTU is 60 or 15 minutes.")
        given["mtu_minutes"] = 15
    settings = Settings(**given)
    for name, most in _MOST.items():
        if getattr(settings, name) > most:
            root.fault(name, f"It is at most {most:,}.")
    for name in ("default_percent", "max_percent"):
        if problem := percent_problem(getattr(settings, name)):
            root.fault(name, problem)
    if settings.default_percent > settings.max_percent:
        root.fault("default_percent", f"It is above the highest, {settings.max_percent}%.")
    listed = root.table("tsos")
    tsos = {zone_name(zone): listed.get(Column(zone)) for zone in listed.values}
    keys: dict[tuple[str, str], Decimal] = {}
    for each in root.tables("income_key"):
        each.allow_only(("zone", "neighbour", "part"))
        zone, neighbour = (
            zone_name(each.get(Column(name)) or "") for name in ("zone", "neighbour")
        )
        if (zone, neighbour) in keys or (neighbour, zone) in keys:
            each.fault("zone", "This border has a key already.")
        keys[zone, neighbour] = each.get(Column("part", Kind.NUMBER, minimum=0)) or Decimal(0)
        if keys[zone, neighbour] > 1:
            each.fault("part", "It is a fraction from 0 to 1.")
    return Declared(settings, tsos, keys)


def read_rule_version(root: Section, *, has_selection: bool) -> str:
    """The first release wrote every key, in this order, or else added a selection with --out."""
    written = ["name", *(key.name for key in _KEYS), "tsos"]
    by_first_release = has_selection or list(root.values)[: len(written)] == written
    return rule_version_of(root, RULE_VERSIONS, by_first_release=by_first_release)
