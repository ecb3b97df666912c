"""Reliability options (Art. 1(i)), on files and on the platform."""

import shutil
from datetime import date
from decimal import Decimal as D

import pytest

from core.times import HOUR
from settlement.models import ReferencePrice
from settlement.queries import statements as queries
from tests.conftest import ROOT
from tests.support.commands import as_json, output, refusal
from tests.support.money import at, give_prices, upload_prices
from tests.support.world import refused

EXAMPLE, DECEMBER = ROOT / "examples/option", date(2030, 12, 1)
AT_HOME = ('foreign_zone = "FR"', "")


@pytest.fixture
def folder(tmp_path):
    def changed(*edits, prices=None, checks="", more=""):
        shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
        text = (tmp_path / "contract.toml").read_text()
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "contract.toml").write_text(text + more)
        (tmp_path / "checks.csv").write_text(f"hour,available_mw\n{checks}")
        if prices is not None:
            (tmp_path / "prices.csv").write_text("\n".join(["time,SEM", *prices]))
        return tmp_path

    return changed


def column(path, key, *arguments):
    return [month[key] for month in as_json("settle", path, *arguments)["months"]]


def test_the_example_pays_back_by_its_own_zone_and_shows_what_is_missing():
    (month,) = as_json("settle", EXAMPLE)["months"]
    assert (month["payback"], month["cost_gap"], month["net"]) == (62_000, -7000, 338_000)
    assert [line["amount"] for line in month["option_at_reference"]["lines"]] == [15_000, 40_000]
    assert month["missing_price_hours"] == 2 * (744 - 4)
    assert "Missing prices" in output("settle", EXAMPLE)


def test_the_sems_prices_of_2022(folder, shared):
    path = folder(AT_HOME, ("through = 2027-01-31", ""), ("2027", "2022"))
    (path / "prices.csv").unlink()
    prices = shared / "data/sem-prices/ember_Ireland_day_ahead_hourly.csv"
    months = as_json("settle", path, "--prices", prices)["months"]
    assert sum(D(str(month["payback"])) for month in months) == 836_854
    assert sum(len(month["option"]["lines"]) for month in months) == 139
    assert {month["missing_price_hours"] for month in months} == {0}


@pytest.mark.parametrize(("minutes", "payback"), [(15, 7500), (30, 15_000), (60, 30_000)])
def test_a_price_counts_for_its_own_length(folder, minutes, payback):
    second = f"{17 + minutes // 60}:{minutes % 60:02}"
    path = folder(AT_HOME, prices=["2027-01-14T17:00Z,600", f"2027-01-14T{second}Z,700"])
    assert column(path, "payback") == [payback]


def test_it_is_paid_back_whether_available_or_not_and_outside_the_stop_loss(folder):
    path = folder(AT_HOME, checks="2027-01-14 17:00,0", more="monthly_stop_loss = 0.1")
    assert column(path, "net") == [400_000 - 40_000 - 55_000]


def test_its_own_annual_limit_caps_the_running_total(folder):
    prices = [f"2027-0{month}-14T17:00Z,900" for month in (1, 2, 3)]
    path = folder(AT_HOME, ("01-31", "03-31"), prices=prices, more="annual_payback_limit = 0.01")
    assert column(path, "payback") == [40_000, 8000, 0]


def test_it_follows_the_mw_of_each_day_and_the_terms_of_each_month(folder):
    more = """
[[terms]]
valid_from = 2027-02-01
rate_kind = "eur_per_mwh"
rate = 1
[[passed_on]]
first_day = 2027-01-15
last_day = 2027-01-15
quantity_mw = 70
"""
    times = ["2027-01-14T23:00Z", "2027-01-15T00:00Z", "2027-02-01T00:00Z"]
    path = folder(AT_HOME, ("01-31", "02-28"), prices=[f"{each},501" for each in times], more=more)
    assert column(path, "payback") == [100 + 30, 0]
    ended = folder(AT_HOME, more="[termination]\nlast_day = 2027-01-13")
    assert (column(ended, "payback"), column(ended, "missing_price_hours")) == ([0], [13 * 24])


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (('reference_zone = "SEM"', ""), "A strike_price needs it"),
        (("strike_price = 500", ""), "It needs a strike_price"),
        (("strike_price = 500", "strike_price = -1"), "strike_price"),
        (("through =", 'rule_version = "1"\nthrough ='), "Version 1 knows neither"),
    ],
)
def test_faulty_terms_on_file(folder, edit, cause):
    assert cause in refusal("settle", folder(edit))


def test_two_names_of_one_zone_must_agree(folder):
    (path := folder()).joinpath("prices-2.csv").write_text("time,IE\n2027-01-14T17:00Z,1")
    assert "two prices for SEM" in refusal("settle", path)


def test_a_folder_of_version_1_keeps_its_limits(folder):
    terms = 'strike_price = 500\nreference_zone = "SEM"\nforeign_at_own_price = true\n'
    more = "[[passed_on]]\nfirst_day = 2027-01-02\nlast_day = 2027-01-31\nquantity_mw = 100"
    for version, penalty in (("1", 12_903.23), ("2", 200_000)):
        edits = (
            (terms, "monthly_stop_loss = 1\n"),
            ("through =", f'rule_version = "{version}"\nthrough ='),
        )
        assert column(folder(*edits, checks="2027-01-01 17:00,0", more=more), "penalty") == [
            penalty
        ]


@pytest.fixture
def contract(year):
    year.payment_terms(strike_price=D(500))
    return year.obligation(year.accepted(year.cmu("home")), 100)


def test_a_statement_leads_to_its_prices_and_replays_after_they_are_corrected(
    year, contract, tmp_path
):
    give_prices(year, at(12, 10), minutes=15, MK=(480, 650, 900, 500))
    first = year.settle().statements.get(first_day=DECEMBER)
    with refused("changes 1 stored price", "Give a reason"):
        give_prices(year, at(12, 10), minutes=15, MK=(480, 750))
    file = give_prices(year, at(12, 10), minutes=15, reason="Final", MK=(480, 750, 900, 500, 600))
    assert (file.added, file.corrected, file.unchanged) == (1, 1, 3)
    assert "records have changed" in next(queries.unsettled_periods(year["operator"]))[1]
    second, client = year.settle().statements.get(), year.client("home")
    assert (first.payback, second.payback, second.amount) == (13_750, 18_750, -5000)
    for statement, price in ((first, 650), (second, 750)):
        page = client.get(link := f"/statements/{statement.pk}/").text
        assert f"100 MW × 0.25 h × (€{price} − €500)" in page
        assert f"/reference-prices/{ReferencePrice.objects.get(price=price).pk}/" in page
        assert "Missing prices" in page
        (tmp_path / "s.zip").write_bytes(client.get(f"{link}replay/").getvalue())
        assert as_json("settle", tmp_path / "s.zip")["months"][-1] == statement.month
    rows = client.get(f"/statements/{second.pk}/csv/").getvalue().decode().splitlines()[1:]
    assert sum(D(row.rpartition(",")[2]) for row in rows) == -5000


def test_prices_below_the_strike_that_come_late_correct_nothing(year, contract):
    assert year.settle().missing_price_hours == 745 + 720 + 744
    give_prices(year, at(12, 10), MK=(500, -20))
    run = year.settle()
    assert (run.issued, run.missing_price_hours) == (0, 745 + 720 + 742)


def test_files_of_prices_that_are_refused_or_noted(year):
    text = b"time,SE3\n2030-12-10T16:00Z,600.00005"
    with refused("prices of SE3, and none of"):
        upload_prices(year, text)
    notes = upload_prices(year, text, zone=year.zones["MK"]).notes
    assert [note[-16:] for note in notes] == ["re taken for MK.", "d to 4 decimals."]
    assert ReferencePrice.objects.get().price == D("600.0001")
    with refused("only part of the 60 minutes"):
        give_prices(year, at(12, 10), minutes=15, reason="Finer", MK=(1, 2))
    with refused("too large"):
        give_prices(year, at(12, 10) + HOUR, MK=(10**6,))
    assert (
        give_prices(year, at(12, 10), minutes=30, reason="Finer", MK=(1, 2), XX=(1, 2)).corrected
        == 2
    )
    assert "were corrected" in year.org("nra_mk").notices.first().subject


def test_an_options_other_terms_need_a_strike_price(year):
    for values in (
        {"annual_payback_limit": D(0)},
        {"foreign_at_own_price": True},
        {"reference_zone": year.zones["GR"]},
    ):
        with refused("needs a strike price", field=next(iter(values))):
            year.payment_terms(**values)
    assert year.payment_terms(strike_price=D(0)).reference_zone == year.zones["MK"]
