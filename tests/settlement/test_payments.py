"""A contract's payments: cases on paper through `settle`, and properties."""

import shutil
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.quantities import split_eur
from registry.rules.participation import Days
from settlement.rules.hours import Treatment
from settlement.rules.payments import CheckedHour, Contract, settle
from settlement.rules.revenue import Owner, share_revenue
from settlement.rules.terms import RateKind, Terms, absence_pays
from tests.conftest import ROOT
from tests.support.commands import as_json, refusal

EXAMPLE = ROOT / "examples/contract"
YEAR = Days(date(2027, 1, 1), date(2027, 12, 31))


@pytest.fixture
def folder(tmp_path):
    def changed(*edits, checks=None, more=""):
        shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
        text = (tmp_path / "contract.toml").read_text()
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "contract.toml").write_text(text + more)
        if checks is not None:
            header = "hour,available_mw,treatment,all_commitments_mw\n"
            (tmp_path / "checks.csv").write_text(header + "\n".join(checks))
        return tmp_path

    return changed


def column(path, key):
    return [month[key] for month in as_json("settle", path)["months"]]


def test_the_example_statement():
    january, february = as_json("settle", EXAMPLE)["months"]
    assert [line["amount"] for line in january["lines"]] == [80_000, 0, 80_000, 120_000, 120_000]
    figures = [january[key] for key in ("capacity_payment", "before_limits", "penalty", "net")]
    assert figures == [400_000, 400_000, 300_000, 100_000]
    assert (february["lines"], february["net"]) == ([], 400_000)


def test_part_of_a_month_and_mw_passed_on_are_paid_by_the_day(folder):
    trade = "[[passed_on]]\nfirst_day = 2027-02-01\nlast_day = 2027-02-07\nquantity_mw = 40\n"
    path = folder(("first_day = 2027-01-01", "first_day = 2027-01-22"), checks=[], more=trade)
    assert column(path, "capacity_payment") == [129_032.26, 360_000]  # 10/31, and 1 - 0.4 x 7/28


def test_a_rate_in_euros_and_a_planned_outages_own_rate(folder):
    edits = [("of_annual_price", "eur_per_mwh"), ('"1/24"', "1000\nplanned_outage_rate = 250")]
    checks = [
        "2027-01-05 17:00,90,planned outage",
        "2027-01-06 17:00,90",
        "2027-01-07 17:00,90,planned_outage",
    ]
    assert [line["amount"] for line in column(folder(*edits, checks=checks), "lines")[0]] == [
        2500,
        10_000,
        3750,
    ]


def test_free_hours_do_not_count_towards_escalation_which_runs_on_over_months(folder):
    free = ["suspended", "outside_reference", "exempt", "planned_outage"]
    checks = [f"2027-01-0{day} 17:00,99,{why}" for day, why in enumerate(free, start=1)]
    checks += ["2027-01-31 23:00,99", "2027-02-01 00:00,99", "2027-02-01 01:00,99"]
    path = folder(checks=checks, more="planned_outage_rate = 0\n")
    assert column(path, "penalty") == [2000, 2000 + 3000]


def test_the_annual_limit_caps_the_running_total_after_the_monthly_one(folder):
    checks = [f"2027-0{month}-0{day} 17:00,0" for month in (1, 2, 3) for day in (1, 2)]
    path = folder(("loss = 1.5", "loss = 0.1"), ("02-28", "03-01"), checks=checks)
    assert column(path, "penalty") == [300_000, 180_000, 0]  # 0.1 x 4,800,000 in all


def test_a_later_trade_hands_no_penalty_back(folder):
    trade = "[[passed_on]]\nfirst_day = 2027-02-01\nlast_day = 2027-12-31\nquantity_mw = 99\n"
    path = folder(("loss = 1.5", "loss = 0.1"), more=trade)
    assert column(path, "penalty") == [300_000, 0]
    assert column(path, "annual_limit") == [480_000, 44_400]


def test_terms_are_dated(folder):
    later = '[[terms]]\nvalid_from = 2027-02-01\nrate_kind = "eur_per_mwh"\nrate = "1/3"\n'
    checks = ["2027-01-31 23:00,99", "2027-02-01 00:00,98"]
    assert column(folder(checks=checks, more=later), "penalty") == [2000, 0.67]


def test_a_volume_is_the_contracts_part_of_what_lacks_under_all_commitments(folder):
    # Art. 23(3): 100 - 120 x 100 / 150.
    (line,) = column(folder(checks=["2027-01-05 17:00,120,,150"]), "lines")[0]
    assert (line["non_available_mw"], line["amount"]) == (20, 40_000)


@pytest.mark.parametrize(
    ("agreed", "fee", "rest"), [(1_000_000, 1_200_000, 700_000), (0, 500_000, 0)]
)
def test_a_termination_fee_is_never_below_penalties_and_undue_remuneration(
    folder, agreed, fee, rest
):
    path = folder(
        more=f"[termination]\nlast_day = 2027-02-14\nagreed_fee = {agreed}\nundue = 200000"
    )
    february = as_json("settle", path)["months"][1]
    assert (february["termination_fee"]["total"], february["termination_charge"]) == (fee, rest)
    assert (february["capacity_payment"], february["net"]) == (200_000, 200_000 - rest)


@pytest.mark.parametrize(
    ("edits", "values", "cause"),
    [
        ([('"1/24"', '"1/0"')], {}, "terms[1].rate: A rate is from 0"),
        ([('"1/24"', "0.0416666666666")], {}, "Write it as a fraction"),
        ([('rate = "1/24"', "")], {}, "rate: This key is missing"),
        ([("factor = 1.5", "factor = 0.5")], {}, "below the least allowed, 1"),
        ([("monthly_stop_loss", "monthly_stoploss")], {}, "Did you mean monthly_stop_loss"),
        ([("Europe/Dublin", "Irish")], {}, "not a time zone"),
        ([("2027-12-31", "2026-12-31")], {}, "must not come before the first"),
        (
            [("from = 2027-01-01", "from = 2027-02-01")],
            {},
            "No terms of payment are in force on 1 Jan",
        ),
        ([("[[terms]]", "[other]")], {}, "at least one table headed [[terms]]"),
        (
            [],
            {"more": '[[terms]]\nvalid_from = 2027-01-01\nrate_kind = "eur_per_mwh"\nrate = 1'},
            "the same day",
        ),
        (
            [],
            {"more": "[period]\nfirst_day = 2030-01-01\nlast_day = 2030-12-31"},
            "does not run in it",
        ),
        (
            [],
            {
                "more": (
                    "[[passed_on]]\nfirst_day = 2027-01-01\nlast_day = 2027-01-01\nquantity_mw"
                    " = 101"
                )
            },
            "More is passed on",
        ),
        ([], {"checks": ["2027-01-05 17:30,1"]}, "not the start of an hour"),
        ([], {"checks": ["2026-01-05 17:00,1"]}, "owes nothing then"),
        ([], {"checks": ["2027-01-05 17:00,1,,99"]}, "below the 100 MW"),
        ([], {"checks": ["2027-01-05 17:00,1"] * 2}, "Row 2 has the same hour"),
        ([], {"checks": ["2027-10-31 01:00,1"]}, "happens twice"),
    ],
)
def test_a_bad_folder_is_refused_with_its_cause(folder, edits, values, cause):
    assert cause in refusal("settle", folder(*edits, **values))


@pytest.mark.parametrize(
    ("changes", "checks", "price", "warning"),
    [
        ({}, 24, None, None),
        ({}, 18, None, "18 failed checks would cost only 75%"),
        ({"escalation_after_hours": 6, "escalation_factor": D("1.5")}, 18, None, None),
        (
            {"planned_outage_rate": Fraction(1, 96)},
            24,
            None,
            "in planned outages would cost only 25%",
        ),
        ({"annual_stop_loss": D("0.8")}, 24, None, "at least 20%"),
        ({"monthly_stop_loss": D("0.75")}, 24, None, "at least 25%"),
        ({"monthly_stop_loss": D(1), "rate": Fraction(1)}, 6, None, "at least 50%"),
        ({"rate_kind": RateKind.EUR_PER_MWH, "rate": Fraction(2000)}, 24, D(48_000), None),
        (
            {"rate_kind": RateKind.EUR_PER_MWH, "rate": Fraction(2000)},
            24,
            D(48_001),
            "€48,000 per MW",
        ),
    ],
)
def test_terms_under_which_absence_pays(changes, checks, price, warning):
    terms = replace(Terms(YEAR.first, RateKind.OF_ANNUAL_PRICE, Fraction(1, 24)), **changes)
    found = list(absence_pays(terms, checks, min(checks, 12), price))
    assert [warning in each for each in found] == ([True] if warning else [])


def amounts(most, places=2, least=0):
    return st.decimals(least, most, places=places)


rates = st.fractions(0, 1, max_denominator=200)
terms = st.builds(
    Terms,
    st.just(YEAR.first),
    st.sampled_from(RateKind),
    rates,
    st.none() | rates,
    st.integers(0, 4),
    amounts(3, least=1),
    st.none() | amounts(2),
    st.none() | amounts(D("0.3")),
)
contracts = st.builds(
    lambda price, mw: Contract(price, [(YEAR, mw)]), amounts(90_000), amounts(100, 3, least=1)
)
results = st.lists(
    st.tuples(
        st.integers(0, 2100),
        amounts(100, 3),
        amounts(50, 3),
        st.sampled_from([*Treatment, *[Treatment.CHARGED] * 4]),
    ),
    min_size=4,
    max_size=20,
    unique_by=lambda result: result[0],
)


def months(contract, terms, results, extra=0):
    start, mw = datetime(2027, 1, 1, tzinfo=UTC), contract.quantities[0][1]
    hours = (
        CheckedHour(start + timedelta(hours=at), mw, mw + 10, available + extra * more, treatment)
        for at, available, more, treatment in results
    )
    return list(settle(contract, YEAR, "Europe/Paris", [terms], hours, YEAR.last))


@given(contracts, terms, results)
def test_stop_loss_limits_hold(contract, terms, results):
    year = months(contract, terms, results)
    half_a_cent, paid = D("0.005"), sum(month.capacity_payment for month in year)
    assert abs(paid - contract.price * contract.quantities[0][1]) <= 12 * half_a_cent
    for month in year:
        assert 0 <= month.penalty <= month.before_limits
        if terms.monthly_stop_loss is not None:
            assert month.penalty <= terms.monthly_stop_loss * month.capacity_payment + half_a_cent
    if terms.annual_stop_loss is not None:
        assert sum(month.penalty for month in year) <= terms.annual_stop_loss * paid + half_a_cent


@given(contracts, terms, results)
def test_more_availability_never_costs_more(contract, terms, results):
    less, more = (months(contract, terms, results, extra) for extra in (0, 1))
    for one, other in zip(less, more, strict=True):
        assert other.penalties_before + other.penalty <= one.penalties_before + one.penalty


@given(
    amounts(10**9, least=-(10**9)),
    st.lists(amounts(9, 4, least=D("0.0001")), min_size=1, max_size=9),
)
def test_a_split_adds_up_to_the_cent_and_no_part_is_a_cent_off(total, weights):
    parts = split_eur(total, weights)
    assert sum(parts) == total
    for part, weight in zip(parts, weights, strict=True):
        assert abs(part - total * weight / sum(weights)) < D("0.01")


@given(
    amounts(10**8),
    amounts(1, 3),
    amounts(D("0.4"), 4),
    st.lists(amounts(D("0.2"), 4, least=D("0.0001")), max_size=3),
)
def test_shared_revenue_adds_up_to_the_cent(revenue, stress, host_key, keys):
    owners = [Owner(str(at), key) for at, key in enumerate(keys)]
    split = share_revenue(revenue, stress, host_key, owners)
    parts = [split.host, split.neighbour, *(owner.amount for owner in split.owners)]
    assert sum(parts) == revenue and min(parts) >= 0
