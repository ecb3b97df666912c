"""Each kind of input, saved in each way, gives what its clean file gives."""

from datetime import date, datetime
from decimal import Decimal as D

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from adequacy.files.study import read_study
from adequacy.files.system import read_system
from afrr.files.bid_sheet import read_bid_sheet
from afrr.files.inputs import read_figures
from auctions.files.columns import PAIR
from core.errors import Faults, Refused
from core.prices import read_prices
from core.tables import Bundle, Column, Kind, Options, Source, Stream, read_table
from core.tables.batches import read_batches
from core.tables.columns import key_of
from core.tables.toml import Section
from core.web.fields import WholeField, euros, megawatts
from demo.fleet import demo_eic
from registry.files.unit_list import Layout, read_units, survey
from settlement.files.check_results import COLUMNS as CHECKS
from tests.support.spellings import WAYS, Code, Way, saved

OPTIONS = Options(timezone="Europe/Paris")
SE3, NO1, HOUR = Code("SE3"), Code("NO1"), datetime(2027, 4, 13, 17)


def checked(read):
    faults = Faults()
    found = read(faults)
    faults.raise_if_any()
    return found


def units(way):
    rows = [
        ["Éole 007", Code(demo_eic(1)), "0042", D("1234.5"), date(2019, 7, 14), True],
        ["Tørn", Code(demo_eic(2)), "7", 3, date(2001, 2, 3), False],
    ]
    source = Source(
        "units",
        saved(
            ["name", "eic", "company_number", "capacity_mw", "production_from", "eic_issued_as_is"],
            rows,
            way,
        ),
    )
    found = checked(
        lambda faults: read_units(source, Layout(survey(source)[1]), {}, {}, faults)
    ).units
    return [
        [
            each[key]
            for key in (
                "name",
                "eic",
                "company_number",
                "capacity_mw",
                "production_from",
                "eic_issued_as_is",
            )
        ]
        for each in found
    ], rows


def offers(way):
    rows = [["007", D("61234.25"), D("1357.5"), 10, True], ["É-2", 900, D("0.125"), 1, False]]
    source = Source("offers", saved([each.name for each in PAIR], rows, way))
    return [
        list(row.values.values())
        for row in checked(lambda faults: read_table(source, PAIR, faults))
    ], rows


def bids(way):
    rows = [["007", SE3, "up", 1, 2, 30, 5, D("1250.75")], ["öst", NO1, "down", 3, 3, 9, 0, 7]]
    headings = [
        "bid",
        "zone",
        "direction",
        "first_mtu",
        "last_mtu",
        "quantity_mw",
        "min_quantity_mw",
        "price",
    ]
    _, found = checked(
        lambda faults: read_bid_sheet(Source("bids", saved(headings, rows, way)), faults, OPTIONS)
    )
    return [list(vars(bid).values())[:8] for bid in found], rows


def demand(way):
    rows = [[1, SE3, "up", 1205], [2, NO1, "down", 0]]
    source = Source("demand", saved(["mtu", "zone", "direction", "demand_mw"], rows, way))
    # No other number tells what 1,205 is, so the user does.
    options = Options(decimal_mark="." if way.thousands == "," else None)
    return [
        [each.first_mtu, each.place, each.direction, each.mw]
        for each in checked(lambda faults: read_figures("demand", source, 24, faults, options))
    ], rows


def checks(way):
    rows = [["007", Code("FR-CM"), HOUR, D("1357.5")], ["é", Code("FR-CM"), HOUR.replace(day=2), 0]]
    stream = Stream.of(Source("checks", saved([each.name for each in CHECKS[:4]], rows, way)))
    (batch,) = checked(lambda faults: list(read_batches(stream, CHECKS, faults, OPTIONS)))
    found = zip(
        *(batch.coded[name].cells() for name in ("cmu", "mechanism", "hour")),
        batch.numbers["available_mw"],
        strict=True,
    )
    return [[cmu, code.upper(), f"{hour:%FT%H%z}", mw] for cmu, code, hour, mw in found], [
        [*row[:2], f"{row[2]:%F}T15+0000", row[3]] for row in rows
    ]


def folder(way, **tables):
    return Bundle.of(
        "folder",
        [
            Source(f"{stem}.{way.format}", saved(headings.split(), rows, way))
            for stem, (headings, *rows) in tables.items()
        ],
    )


def study(way):
    bundle = folder(
        way,
        zones=("zone country", [SE3, Code("SE")], [NO1, Code("NO")]),
        borders=("from to region method", [NO1, SE3, "Nordic", "ntc"]),
        hours=(
            "year hour zone ens_mwh margin_mw",
            [1, 7, SE3, D("12.5"), D("-1900.5")],
            [1, 7, NO1, 0, 2400],
        ),
        flows=("year hour from to mw", [1, 7, NO1, SE3, D("1357.5")]),
    )
    found = read_study(bundle, OPTIONS)
    (hours,) = found.parts
    zones = [(key_of(zone.name), key_of(zone.country)) for zone in found.grid.zones]
    return [zones, hours.ens_mwh.tolist(), hours.margin_mw.tolist(), hours.flow_mw.tolist()], [
        [("se3", "se"), ("no1", "no")],
        [[12.5, 0]],
        [[-1900.5, 2400]],
        [[1357.5]],
    ]


def system(way):
    bundle = folder(
        way,
        units=(
            "zone unit capacity_mw forced_outage_rate mttr_hours",
            [SE3, "Forsmark", D("1200.5"), D("0.05"), 50],
        ),
        demand=("hour SE3", [1, D("1100.5")], [2, 900]),
    )
    found = read_system(bundle, OPTIONS)
    return [[each.capacity_mw for each in found.units], found.net_demand_mw.ravel().tolist()], [
        [1200.5],
        [1100.5, 900],
    ]


def prices(way):
    rows = [[HOUR, D("1250.75"), D("-3.5")], [HOUR.replace(hour=18), 40, 41]]
    found = read_prices([Source("prices", saved(["time", "NO1", "SE3"], rows, way))], OPTIONS)
    return [[f"{each.start:%FT%H}", each.zone, each.price] for each in found], [
        [f"2027-04-13T{15 + at}", zone, price]
        for at, row in enumerate(rows)
        for zone, price in zip(("NO1", "SE3"), row[1:], strict=True)
    ]


@pytest.mark.parametrize("way", ["clean", *WAYS])
@pytest.mark.parametrize("kind", [units, offers, bids, demand, checks, study, system, prices])
def test_each_kind_in_each_way(kind, way):
    found, meant = kind(WAYS.get(way, Way()))
    assert found == meant


COLUMNS = (
    Column("name"),
    Column("capacity_mw", Kind.NUMBER, "MW"),
    Column("clean", Kind.YES_NO),
    Column("day", Kind.DATE),
)
ROWS = st.lists(
    st.tuples(
        st.text('0aé;,"| ', min_size=1, max_size=6).map(str.strip).filter(bool),
        st.integers(0, 3).flatmap(lambda places: st.decimals(-(10**7), 10**7, places=places)),
        st.booleans(),
        st.dates(date(1990, 1, 1), date(2090, 1, 1)),
    ),
    min_size=1,
    max_size=4,
)


@st.composite
def ways(draw, formats):
    mark, flags = (
        draw(st.sampled_from(".,")),
        ("sep_line", "units", "title", "gaps", "headings", "reversed", "extra", "as_text"),
    )
    return Way(
        format=draw(st.sampled_from(formats)),
        encoding=draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])),
        separator=draw(st.sampled_from(",;\t")),
        line_end=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        decimal_mark=mark,
        thousands=draw(st.sampled_from(["", " ", "\u202f", ".,".replace(mark, "")])),
        yes_no=draw(st.sampled_from([("yes", "no"), ("TRUE", "FALSE"), ("Y", "N"), ("1", "0")])),
        dates=draw(st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y", "%d %b %Y", "serial"])),
        **{name: draw(st.booleans()) for name in flags},
    )


def round_trip(rows, way):
    """With the options that settle it, it is read exactly. Without, exactly or not at all."""
    source = Source("t", saved([each.name for each in COLUMNS], rows, way))

    def read(options):
        return [
            tuple(row.values.values())
            for row in checked(lambda faults: read_table(source, COLUMNS, faults, options))
        ]

    assert read(Options(decimal_mark=way.decimal_mark, day_first=True)) == rows
    try:
        found, faults = read(Options()), []
    except Refused as refusal:
        found, faults = rows, refusal.faults
    assert all(
        "could mean" in each.message or "could have the day" in each.message for each in faults
    )
    # A file with nothing else to tell can defy two stated rules: a lone point is a decimal mark,
    # and among semicolons, a comma is.
    assumed = "," if (way.separator, way.format) == (";", "csv") else "."
    is_silent = all(row[1].as_tuple().exponent == 0 and abs(row[1]) < 10**6 for row in rows)
    assert found == rows or (way.thousands == assumed and is_silent)


@settings(max_examples=400)
@given(ROWS, ways(["csv"]))
def test_random_tables_in_random_spellings(rows, way):
    round_trip(rows, way)


@settings(max_examples=25)
@given(ROWS, ways(["xlsx", "xls", "ods"]))
def test_random_workbooks(rows, way):
    round_trip(rows, way)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_toml_in_other_encodings(encoding):
    source = Source("a.toml", 'name = "Tørn"\r\nseed = 1'.encode(encoding))
    assert checked(lambda faults: Section.read(source, faults, OPTIONS)).values == {
        "name": "Tørn",
        "seed": 1,
    }


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("357.555", "357.555"), ("357,5", "357.5"), ("1 200", "1200"), ("1.200,5 MW", "1200.5")],
)
def test_form_fields_take_numbers_as_typed(typed, meant):
    assert megawatts().clean(typed) == D(meant)


def test_form_fields_do_not_guess():
    assert (WholeField().clean("1 200"), euros().clean("€ 12,-")) == (1200, 12)
    for typed, words in (
        ("1,234", "could mean 1.234 or 1234"),
        ("NaN", "not a number"),
        ("inf", "not a number"),
        ("1e400", "too large"),
    ):
        with pytest.raises(ValidationError, match=words):
            megawatts().clean(typed)
