"""Step functions by day, against plain lists."""

from datetime import date, timedelta
from decimal import Decimal as D

from hypothesis import given
from hypothesis import strategies as st

from registry.rules.participation import Days
from registry.rules.profile import Profile

DAYS = [date(2031, 1, 1) + timedelta(at) for at in range(12)]
spans = st.builds(Days, st.sampled_from(DAYS), st.sampled_from(DAYS))
quantities = st.lists(st.tuples(spans, st.integers(-3, 3).map(D)), max_size=5)


def plain(given_quantities):
    return [sum(mw for days, mw in given_quantities if days.holds(day)) for day in DAYS]


@given(quantities, quantities, spans.filter(bool))
def test_profiles_add_and_compare_day_by_day(one, other, days):
    left, right, pairs = (
        Profile.of(one),
        Profile.of(other),
        list(zip(plain(one), plain(other), strict=True)),
    )
    for found, expected in (
        (left + right, [a + b for a, b in pairs]),
        (left - right, [a - b for a, b in pairs]),
        (left.capped_by(right), [min(a, b) for a, b in pairs]),
        (left.above(right), [max(a - b, 0) for a, b in pairs]),
        (left.within(days), [a * days.holds(day) for day, (a, _) in zip(DAYS, pairs, strict=True)]),
    ):
        assert plain(list(found.spans())) == expected
        assert bool(found) == any(expected)
    during = [a for day, (a, _) in zip(DAYS, pairs, strict=True) if days.holds(day)]
    assert (left.least_mw(days), left.most_mw(days)) == (min(during), max(during))
