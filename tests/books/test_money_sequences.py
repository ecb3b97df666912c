"""The worked sequences of the ledger of money. 100 MW at EUR 48,000 earn 400,000 a month."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D

import pytest

from auctions.operations import entry_sale, gate
from registry.operations import holdings, mechanisms
from settlement.models import Payment, RevenueSplit, Statement
from settlement.operations import checks, revenue, statements
from settlement.queries import money
from tests.books.market import curve
from tests.settlement.test_statements import exempt
from tests.support.commands import as_json
from tests.support.money import at, balance, give_prices, report
from tests.support.world import refused

DECEMBER, AFTER_Y1 = date(2030, 12, 1), datetime(2031, 10, 9, tzinfo=UTC)


@pytest.fixture
def contract(market):
    market.check_terms()
    market.payment_terms()
    return market.obligation(market.accepted(market.cmu("home")), 100)


def lack(market, cmu, hours, day=10):
    """Each costs 200,000."""
    return [market.check(cmu, at(12, day, hour), 0) for hour in range(hours)]


def split(market, period, zone="GR", **values):
    border = period.entry_capacities.get(zone__code=zone)
    return revenue.split_revenue(market["operator"], entry_capacity=border, **values)


def current(period):
    return RevenueSplit.objects.get(entry_capacity__period=period, is_current=True)


def long_award(market, **terms):
    """200 MW from GR for ten years, offered at 20,000 against 50,000 at home."""
    market.figure(market.period, 200)
    greek = market.accepted(market.cmu(mw=200), new_mw=200, max_duration_years=10)
    home, auction = (
        market.accepted(market.cmu("home", mw=400)),
        market.opened(market.period, **terms),
    )
    if terms:
        bids = [{"price": D(30_000), "quantity_mw": D(200)}]
        entry_sale.bid(market["provider"], auction, application=greek, bids=bids)
        entry_sale.sell(market["operator"], auction, reason="All are in")
    market.offer(auction, greek, (20_000, 200, 10))
    market.offer(auction, home, (50_000, 400))
    market.published(auction)
    for number in (1, 2):
        market.year(number, market.greek_period.mechanism)
    return greek.cmu.obligations.get()


def explicit(market):
    return {"allocation": "explicit", "entry_gate_closes_at": market.now + timedelta(hours=1)}


def test_3_a_long_contract_yields_revenue_in_each_year(market):
    contract, second = long_award(market), market.year(2)
    market.figure(second, 200)
    assert f"Split the revenue from GR into {second}" in market.client("operator").get("/").text
    assert [row["revenue"] for row in report(market, "nra_mk", "entry-capacity")] == [6e6, 6e6]
    buyer = market.accepted(market.cmu("rival"), second).cmu
    market.trade(contract, buyer, 50, second.first_day, second.last_day)
    # Both are short in 1 of 4 hours, so 91.7% is shared.
    for period in (market.period, second):
        found = split(market, period)
        assert (found.revenue, found.host, found.neighbour) == (6_000_000, 3_249_000, 2_751_000)
    with refused("split once"):
        split(market, second)


def test_a_later_year_shares_nothing_while_its_maximum_is_not_all_allocated(market):
    long_award(market)
    market.figure(second := market.year(2), 250)
    assert (split(market, second).host, current(second).neighbour) == (6_000_000, 0)
    # Another auction fills it: 50 MW at 10,000 against 40,000.
    greek, home = (market.accepted(market.cmu(key), second) for key in ("rival", "home"))
    auction = market.opened(second, demand_curve=curve((0, 90_000), (100, 90_000)))
    market.offer(auction, greek, (10_000, 100))
    market.offer(auction, home, (40_000, 100))
    market.published(auction)
    assert (current(second).revenue, current(second).neighbour) == (7_500_000, 3_438_750)
    assert [each["mw"] for each in current(second).allocations] == ["200.000", "50.000"]


def test_a_termination_takes_back_the_revenue_that_is_no_longer_saved(market):
    contract = long_award(market)
    market.figure(second := market.year(2), 200)
    for period in (market.period, second):
        split(market, period)
    market.terminate(contract, date(2031, 3, 31))
    assert (current(market.period).revenue, current(market.period).neighbour) == (
        3_000_000,
        1_375_500,
    )
    assert (current(second).revenue, current(second).shared) == (0, 0)
    assert balance(market, "tso_gr") == 1_375_500
    assert "allocations have changed" in market.org("tso_gr").notices.first().body


def test_13_entry_capacity_that_was_bought_is_charged_in_twelfths(market):
    contract = long_award(market, **explicit(market))
    market.payment_terms()
    assert (contract.price, split(market, market.period).revenue) == (50_000, 6_000_000)
    first = market.settle().statements.filter(cmu=contract.cmu, first_day=DECEMBER)
    assert {each.obligation_id: each.amount for each in first} == {
        contract.pk: D("833333.33"),
        None: -500_000,
    }
    market.now = AFTER_Y1
    market.settle()
    assert balance(market, "provider") == D("3999999.96")  # twelve payments of 833,333.33
    page = market.client("provider").get(f"/statements/{first.get(obligation=None).pk}/").text
    assert "200 MW × €30,000 ÷ 12, from GR, sold in Auction" in page


def test_a_long_contract_pays_the_sale_price_in_later_years_through_whoever_owes_it(market):
    contract, second = long_award(market, **explicit(market)), market.year(2)
    market.payment_terms()
    market.figure(second, 200)
    buyer = market.accepted(market.cmu("rival"), second).cmu
    market.trade(contract, buyer, 50, second.first_day, second.last_day)
    market.now = AFTER_Y1 + timedelta(366)
    charged = market.settle(second).statements.filter(obligation=None)
    assert [sum(e.amount for e in charged.filter(cmu=cmu)) for cmu in (contract.cmu, buyer)] == [
        -4_500_000,
        -1_500_000,
    ]
    assert split(market, second).revenue == 6_000_000


def test_a_buyer_that_wins_nothing_pays_too_unless_the_auction_is_cancelled(market):
    market.figure(market.period, 200)
    greek, auction = (
        market.accepted(market.cmu(mw=200)),
        market.opened(market.period, **explicit(market)),
    )
    bids = [{"price": D("100.01"), "quantity_mw": D(200)}]
    entry_sale.bid(market["provider"], auction, application=greek, bids=bids)
    entry_sale.sell(market["operator"], auction, reason="All are in")
    market.payment_terms()
    holdings.return_holding(market["provider"], greek.cmu.holdings.get(), quantity_mw=D(1))
    # 20,002 a year. The running total is rounded: 1,666.83, 3,333.67 and 5,000.50.
    amounts = market.settle().statements.order_by("first_day").values_list("amount", flat=True)
    assert list(amounts) == [D("-1666.83"), D("-1666.84"), D("-1666.83")]
    market.now += timedelta(hours=1)
    gate.cancel_auction(market["operator"], auction, reason="No need")
    assert "records have changed" in market.client("operator").get("/").text
    market.settle()
    assert balance(market, "provider") == 0


@pytest.mark.parametrize("is_settled_first", [True, False])
def test_14_a_backdated_termination_hands_no_penalty_back(
    market, contract, is_settled_first, tmp_path
):
    results = lack(market, contract.cmu, 10)
    if is_settled_first:
        assert market.settle().statements.get(first_day=DECEMBER).amount == -1_600_000
    market.terminate(contract, date(2030, 11, 30))
    december = market.settle().statements.get(first_day=DECEMBER)
    assert december.amount == (-400_000 if is_settled_first else -2_000_000)
    assert balance(market, "home") == 800_000 - 2_000_000
    content = market.client("home").get(f"/statements/{december.pk}/replay/").getvalue()
    (tmp_path / "s.zip").write_bytes(content)
    assert as_json("settle", tmp_path / "s.zip")["months"][-1] == december.month

    with refused("no obligation"):
        market.check(contract.cmu, at(12, 11), 0)
    checks.correct_check(market["tso_mk"], results[0], available_mw=D(50), reason="A meter")
    assert market.settle().statements.get().amount == 100_000
    exempt(market, contract.cmu, results[1].hour)
    assert market.settle().statements.get().amount == 200_000


def pay(market, statement, amount):
    statements.record_payment(
        market["operator"], statement, amount=D(amount), paid_on=market.now.date()
    )
    (row,) = report(market, "nra_mk", "payments")
    return row["collected"], row["due"]


def test_a_penalty_netted_against_a_payment_that_is_taken_back_is_due_again(market, contract):
    lack(market, contract.cmu, 10)
    first = market.settle().statements.get(first_day=DECEMBER)
    assert pay(market, first, 1_600_000) == (2_000_000, 0)
    market.terminate(contract, date(2030, 11, 30))
    second = market.settle().statements.get(first_day=DECEMBER)
    assert pay(market, second, 100_000) == (1_700_000, 300_000)


def test_a_late_penalty_is_collected_as_it_is_paid(market, contract):
    lack(market, contract.cmu, 1, day=9)
    assert pay(market, market.settle().statements.get(first_day=DECEMBER), 200_000) == (200_000, 0)
    lack(market, contract.cmu, 3)
    late = market.settle().statements.get()
    assert pay(market, late, 300_000) == (500_000, 300_000)
    assert pay(market, late, 300_000) == (800_000, 0)


def test_a_termination_lowers_neither_the_limits_nor_the_lack_in_another_mechanism(market):
    market.figure(market.period, 200)
    cmu, greek = market.cmu(), market.greek_period
    ours, _ = (
        market.obligation(market.accepted(cmu, each), 100) for each in (market.period, greek)
    )
    for period in (market.period, greek):
        market.check_terms(period)
        market.payment_terms(period, rate="1/2", monthly_stop_loss=D(2))
        market.check(cmu, at(12, 1), 100, period)  # half of the 200 MW that it owes
    market.terminate(ours, date(2030, 11, 30))
    for period in (market.period, greek):
        assert market.settle(period).statements.get(first_day=DECEMBER).penalty == 800_000


def test_15_a_late_trade_erases_no_penalty(market):
    market.check_terms()
    market.payment_terms(monthly_stop_loss=D(2))
    contract, buyer = (
        market.obligation(market.accepted(market.cmu("home")), 100),
        market.accepted(market.cmu("home")),
    )
    lack(market, contract.cmu, 4)
    market.settle()

    def trade(first, last):
        days = {"first_day": date(2030, 12, first), "last_day": date(2030, 12, last)}
        return market.obligation(buyer, 100, market="secondary", taken_from=contract, **days)

    with refused("was found lacking"):
        trade(10, 10)
    # Nor do trades of all the month's other days, by way of the stop-loss.
    trade(1, 9)
    trade(11, 31)
    assert market.settle().statements.get(obligation=contract).penalty == 800_000


def test_16_a_trades_own_price_costs_the_mechanism_nothing(market, contract):
    buyer = market.accepted(market.cmu("home"))
    market.obligation(buyer, 100, market="secondary", taken_from=contract, price=D(480_000))
    assert (
        sum(each.amount for each in market.settle().statements.filter(first_day=DECEMBER))
        == 400_000
    )


def test_traded_mw_bring_the_limits_of_a_whole_month_and_year(market):
    market.check_terms()
    market.payment_terms(monthly_stop_loss=D("1.5"), annual_stop_loss=D("0.2"))
    contract, buyer = (
        market.obligation(market.accepted(market.cmu("home")), 100),
        market.accepted(market.cmu("home")),
    )
    days = {"first_day": date(2030, 11, 30), "last_day": DECEMBER}
    market.obligation(buyer, 100, market="secondary", taken_from=contract, **days)
    for hour in range(4):
        market.check(buyer.cmu, at(11, 30, hour), 0)
    lack(market, buyer.cmu, 4, day=1)
    own = market.settle().statements.filter(cmu=buyer.cmu).order_by("first_day")
    assert [each.penalty for each in own] == [600_000, 360_000]  # 1.5 x 400,000; 960,000 in all


@pytest.mark.parametrize("half", [0, 1])
def test_17_a_set_off_is_voided_whole(market, contract, half):
    results = lack(market, contract.cmu, 10)
    market.settle()
    for earlier in Statement.objects.filter(amount__gt=0):
        statements.record_payment(
            market["operator"], earlier, amount=earlier.amount, paid_on=market.now.date()
        )
    for check in results:
        checks.correct_check(market["tso_mk"], check, available_mw=D(100), reason="A meter")
    market.settle()
    halves = Payment.objects.filter(statement__first_day=DECEMBER).order_by("pk")
    statements.void_payment(market["operator"], halves[half], reason="A slip")
    assert [(each.amount, each.is_current) for each in halves] == [(1_600_000, False)] * 2
    assert balance(market, "home") == 400_000
    assert money.account_statements(market["home"]).get(month=DECEMBER).outstanding == 400_000
    with refused("void already"):
        statements.void_payment(market["operator"], halves[1 - half], reason="Again")


def test_18_nothing_is_shared_where_the_neighbour_lets_the_interconnector_take_part(market):
    long_award(market)
    theirs, interconnectors = market.greek_period.mechanism, [market.zones["MK"]]
    mechanisms.change_mechanism(
        market["operator_gr"], theirs, direct_interconnectors=interconnectors
    )
    with refused("GR-CM is run here"):
        split(market, market.period, neighbour_reference="It says so")
    found = split(market, market.period)
    assert [each["article"] for each in found.conditions if not each["met"]] == ["Art. 12(3)"]
    assert (found.host, found.neighbour) == (6_000_000, 0)


def test_the_operator_can_state_that_a_mechanism_run_elsewhere_admits_foreign_capacity(market):
    market.publish(market.full_border_auction()[0])
    first = split(market, market.period)
    again = revenue.split_again(
        market["operator"], first, reason="Told", neighbour_reference="Decree 7"
    )
    assert (first.neighbour, again.neighbour) == (0, 2_751_000)
    assert "Decree 7" in market.org("nra_gr").notices.first().body


@pytest.mark.parametrize(
    ("own_price", "payback", "gap"), [(False, 55_000, 0), (True, 62_000, -7000)]
)
def test_20_the_payback_and_the_cost_gap(market, own_price, payback, gap):
    market.figure(market.period, 200)
    market.obligation(market.accepted(market.cmu()), 100)
    market.payment_terms(strike_price=D(500), foreign_at_own_price=own_price)
    give_prices(market, at(12, 10), MK=(480, 650, 900, 500), GR=(300, 520, 900, 700))
    december = market.settle().statements.get(first_day=DECEMBER)
    assert (december.payback, december.amount) == (payback, 400_000 - payback)
    for nra in ("nra_mk", "nra_gr"):
        (row,) = report(market, nra, "payments")
        assert (row["payback"], row["cost_gap"]) == (payback, gap)


def test_the_cost_gap_counts_only_periods_with_both_prices(market):
    def seen():
        market.settle()
        (row,) = report(market, "nra_mk", "payments")
        return row["cost_gap"], 2 * (745 + 720 + 744) - row["missing_price_hours"]

    market.figure(market.period, 200)
    market.obligation(market.accepted(market.cmu()), 100)
    market.payment_terms(strike_price=D(500), foreign_at_own_price=True)
    give_prices(market, at(12, 10), MK=(480, 650, 900, 500))
    assert seen() == (0, 4)
    give_prices(market, at(12, 10), GR=(300, 520))
    assert seen() == (15_000 - 2000, 6)
    give_prices(market, at(12, 11), GR=(1, 1))  # these correct no statement
    assert seen() == (15_000 - 2000, 8)


def test_a_later_auctions_split_keeps_the_agreed_key(market):
    long_award(market)
    market.figure(second := market.year(2), 250)
    owners = [{"name": "Cable Ltd", "key": D("0.1")}]
    split(market, second, host_key=D("0.7"), agreement="The deal", owners=owners)
    greek, home = (market.accepted(market.cmu(key), second) for key in ("rival", "home"))
    auction = market.opened(second, demand_curve=curve((0, 90_000), (100, 90_000)))
    market.offer(auction, greek, (10_000, 100))
    market.offer(auction, home, (40_000, 100))
    market.published(auction)
    followed, outcome = current(second), auction.clearings.get().borders.get(full=True)
    answer = market.client("operator").post(
        "/api/v1/revenue-splits/", {"outcome": outcome.pk}, content_type="application/json"
    )
    kept = current(second)
    assert (answer.status_code, kept.host_key, kept.agreement) == (201, D("0.7"), "The deal")
    assert (kept.neighbour, kept.owners) == (followed.neighbour, followed.owners)
