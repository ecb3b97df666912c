from datetime import date
from decimal import Decimal as D

import pytest

from registry.rules.co2 import Emissions, co2_bar
from registry.rules.participation import Commitment, Days, aggregation_conflict, peak_mw
from registry.rules.registration import next_verification

OLD, NEW = date(2019, 7, 3), date(2019, 7, 4)


@pytest.mark.parametrize(
    ("since", "g", "kg", "last_day", "route", "derogation", "barred"),
    [
        (NEW, 550, None, date(2030, 1, 1), True, None, False),
        (NEW, "550.001", 1, date(2020, 1, 1), True, None, True),
        (NEW, 551, 1, date(2027, 1, 1), True, date(2028, 12, 31), True),
        (OLD, 900, 900, date(2025, 6, 30), False, None, False),
        (OLD, 900, 351, date(2025, 7, 1), True, None, True),
        (OLD, 900, 350, date(2025, 7, 1), True, None, False),
        (OLD, 550, 900, date(2025, 7, 1), True, None, False),
        (OLD, 900, None, date(2025, 7, 1), True, None, True),
        (OLD, 900, 350, date(2025, 7, 1), False, None, True),
        (OLD, 900, 900, date(2028, 12, 31), True, date(2028, 12, 31), False),
        (OLD, 900, 900, date(2027, 7, 1), True, date(2027, 6, 30), True),
        (OLD, 900, 900, date(2029, 1, 1), True, date(2030, 1, 1), True),
    ],
)
def test_co2_limits(since, g, kg, last_day, route, derogation, barred):
    unit = Emissions(since, D(g), kg and D(kg))
    assert bool(co2_bar(unit, last_day, annual_route=route, derogation_until=derogation)) is barred


def days(first, last):
    return Days(date(2027, 1, first), date(2027, 1, last))


@pytest.mark.parametrize(
    ("contracted", "offered", "mechanism", "when", "conflict"),
    [
        ("ab", "a", 2, days(10, 20), "Art. 29(6)"),
        ("ab", "ac", 2, days(10, 20), "Art. 29(6)"),
        ("a", "ab", 2, days(10, 20), "Art. 29(7)"),
        ("ab", "ab", 2, days(10, 20), None),
        ("ab", "c", 2, days(10, 20), None),
        ("ab", "a", 2, days(11, 20), None),
        ("ab", "a", 1, days(10, 20), "already serves this mechanism"),
    ],
)
def test_aggregation(contracted, offered, mechanism, when, conflict):
    others = [Commitment("old", frozenset(contracted), 1, days(1, 10), D(1))]
    found = aggregation_conflict("new", frozenset(offered), mechanism, when, others)
    assert conflict in found if conflict else found is None


def test_the_peak_counts_only_what_overlaps():
    owed = [(days(1, 10), D(5)), (days(11, 31), D(7)), (days(11, 20), D(-6))]
    assert [peak_mw(owed, days(*span)) for span in ((1, 31), (1, 20), (12, 20))] == [7, 5, 1]


def test_periods_cover_a_span_only_with_no_gap():
    assert days(5, 20).is_covered_by([days(11, 31), days(1, 10)])
    assert not days(5, 20).is_covered_by([days(12, 31), days(1, 10)])


def test_verification_is_due_within_a_year():
    assert next_verification(date(2027, 3, 1)) == date(2028, 3, 1)
    assert next_verification(date(2028, 2, 29)) == date(2029, 2, 28)
