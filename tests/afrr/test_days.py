"""The course of a day, its inputs, and the notice that changes need."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal as D

import pytest

from afrr.models import Announcement, PriceDay, ReserveTerms, TradingDay
from afrr.operations import days, inputs, prices, setup, terms
from afrr.queries import records
from afrr.queries.steps import Progress
from core.errors import Refused
from core.models import Zone
from tests.afrr.market import DAY, MINUTE, NOW, file
from tests.support.world import refused

HOUR = timedelta(hours=1)


def steps(market, day):
    progress = Progress(TradingDay.objects.get(pk=day.pk))
    return {
        each.key: each.standing(market.world.now).value
        for each in (*progress.of_the_day(), *progress.notices())
    }


def figures(day, kind):
    return {str(each): each.mw for each in day.inputs.filter(kind=kind)}


def test_gates_open_a_week_ahead_and_close_on_the_eve(market):
    assert sorted(each.day.day for each in TradingDay.objects.all()) == [5, 6, 7, 8, 9, 10]
    market.tick(datetime(2031, 3, 3, 22, 59, tzinfo=UTC))
    assert TradingDay.objects.first().day.day == 10
    market.tick(datetime(2031, 3, 3, 23, tzinfo=UTC))
    assert TradingDay.objects.first().gate_closes_at == datetime(2031, 3, 10, 6, 30, tzinfo=UTC)
    assert len({each.seed for each in TradingDay.objects.all()}) == 7


def test_a_day_is_cleared_notified_and_published_by_itself(market):
    day = market.cleared()
    # The border gives 10% of 100 MW. NO1 buys 30 MW at 10, and SE3 10 MW at 50.
    assert {
        (each.zone.code, each.procured_mw, each.price) for each in day.prices.filter(direction="up")
    } == {("NO1", 30, 10), ("SE3", 10, 50)}
    assert {
        (each.up_mw, each.up_price, each.energy_value)
        for each in day.allocations.filter(border=market.border)
    } == {(10, 40, D("0.1"))}
    assert "24 of your 24 bids are accepted, for €7,200" in market.notices("bsp", "Your result")[0]
    assert "30 of 60 MW were accepted" in day.bids.first().reason
    late = {key for key, standing in steps(market, day).items() if standing != "Done"}
    assert late == {
        "use",
        "go_live",
        "algorithm",
        "gate_time",
        "report",
    }  # it began at short notice
    with refused("figures are final"):
        market.capacities(day)


def test_each_publication_has_its_deadline(market):
    progress = Progress(market.cleared())  # on 4 March at 06:32 UTC, for the 5th
    due = {
        each.key: f"{each.due_at:%d %b %H:%M}"
        for each in (*progress.of_the_day(), *progress.notices())
    }
    assert due["demand"] == "04 Mar 04:30"  # two hours before the gate
    assert due["notified"] == "04 Mar 07:02"
    assert due["public"] == "04 Mar 07:32"
    assert due["allocation"] == "04 Mar 10:00"  # an hour before 12:00 CET
    assert due["use"] == due["benefit"] == "11 Mar 23:00"  # a week after the day began
    assert due["algorithm"] == "04 Feb 22:59"  # the end of the day, a month before the clearing


def test_missing_figures_stop_the_run_and_are_never_zero(market):
    day = market.day()
    market.bid(day, "bsp", "NO1", 60, 10)
    inputs.enter_demand(
        market["tso_no"],
        day,
        rows=[{"zone": "NO1", "direction": "up", "demand_mw": 5, "first_mtu": 1, "last_mtu": 22}],
    )
    assert market.close(day).state == "stopped"
    market.tick()
    (alert,) = market.notices("tso_no", "Stopped")
    for words in (
        "NO1 up is missing in MTUs 23 to 24",
        "NO1 down is missing.",
        "Capacity of SE3 to NO1",
        "day-ahead prices of NO1 and SE3",
    ):
        assert words in alert
    assert (
        "Demand of SE3" not in alert and "Demand of SE3" in market.notices("tso_se", "Stopped")[0]
    )
    assert (
        "The clearing is stopped" in market.world.client("tso_no").get(f"/afrr/days/{day.pk}/").text
    )
    assert "Give demand in aFRR for 5 Mar 2031" in market.world.client("tso_no").get("/").text
    market.world.now += 4 * HOUR
    assert steps(market, day)["allocation"] == "Overdue"
    market.demand(day, one=5)
    market.capacities(day)
    market.tick()
    assert market.day().state == "stopped"
    market.prices(day.day - DAY)
    market.tick()
    assert market.day().state == "cleared"
    assert {steps(market, day)[key] for key in ("demand", "capacity", "allocation")} == {
        "Late, but done"
    }


def test_a_day_with_no_result_lapses_at_the_day_ahead_gate(market):
    day = market.close(market.prepare(), jobs=False)
    market.world.now = datetime(2031, 3, 4, 11, tzinfo=UTC)
    market.world.run_jobs()  # too late: the capacity is the energy market's
    market.tick()
    assert not day.allocations.exists()
    assert market.day().state == "lapsed"
    assert "No bid is accepted" in market.notices("bsp", "not cleared")[0]


def test_incomplete_prices_give_way_to_the_latest_complete_day(market):
    day = market.day()
    market.demand(day)
    market.capacities(day)
    market.prices(day.day - 45 * DAY, 30, 37)
    rows = [{"first_mtu": 1, "last_mtu": 23, "price": D(90)}]
    for zone in market.zones:
        stored = prices.enter_prices(
            market["tso_se"], zone=zone, day=day.day - DAY, mtu_minutes=60, rows=rows
        )
    assert "still lack some prices" in stored.notes[0]
    day = market.close(day)
    assert {
        (each.reference_day, each.markup, each.energy_value)
        for each in day.allocations.filter(border=market.border)
    } == {(day.day - 45 * DAY, 5, 12)}
    assert "were not complete" in market.notices("tso_no", "is cleared")[0]
    assert "19 Jan 2031 stood in" in Progress(day).prices.note


def test_prices_are_merged_and_checked(market):
    day, tso = date(2031, 3, 1), market["tso_no"]
    market.prices(day)
    table = "time,NO1,DE-LU\n2031-03-01T00:00+01:00,-5.5,1\n2031-03-01T00:15+01:00,30,1\n"
    stored = market.world.finish(prices.upload_prices(tso, file=file(table)))
    assert (
        "DE-LU: not in the market" in stored.notes[0]
        and "changed earlier prices on 1 day" in stored.notes[1]
    )
    merged = PriceDay.objects.get(zone__code="NO1")
    assert (merged.minutes, merged.prices[:3], merged.is_complete) == (
        15,
        ["-5.5", "30", "30"],
        True,
    )
    for text, words in (
        (table.replace("NO1", "PL"), "none for a zone"),
        (table.replace("-5.5", "200000"), "beyond the limit"),
    ):
        with refused(words):
            market.world.finish(prices.upload_prices(tso, file=file(text)))
    one = {"first_mtu": 1, "price": D(1)}
    for minutes, rows, words in (
        (30, [one], "60 or 15"),
        (60, [], "at least one"),
        (60, [one, one], "earlier row"),
        (60, [one | {"last_mtu": 25}], "1 to 24"),
    ):
        with refused(words):
            prices.enter_prices(tso, zone=market.zones[0], day=day, mtu_minutes=minutes, rows=rows)


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("demand", "1,SE3,up,5", "row 2: SE3 is another TSO's"),
        ("demand", "1,FI,up,5", "“FI” is not a zone"),
        ("demand", "25,NO1,up,5", "MTUs are 1 to 24"),
        ("demand", "1,NO1,up,5\n1,no1,UP,6", "row 3: An earlier row gives NO1 in MTU 1"),
        ("demand", "1,NO1,up,2000000", "0 to 1,000,000"),
        ("demand", "1,NO1,up,", "It is empty"),
        ("demand", "", "at least one row"),
        ("capacities", "1,NO1,NO1,5", "“NO1 to NO1” is not a border"),
        ("limits", "1,NO1,up,5,\n1,NO1,up,,4", "minimum is above the maximum"),
        ("limits", "1,NO1+SE3,up,,0", "another TSO's"),
        ("use", "1,NO1,SE3,1", "not cleared"),
    ],
)
def test_faulty_figures_store_nothing(market, table, text, words):
    heading = {
        "demand": "mtu,zone,direction,demand_mw",
        "capacities": "mtu,from,to,capacity_mw",
        "limits": "mtu,zones,direction,min_mw,max_mw",
        "use": "mtu,from,to,used_mw",
    }
    with refused(words):
        inputs.upload_figures(
            market["tso_no"], market.day(), table=table, file=file(f"{heading[table]}\n{text}")
        )
    assert not market.day().inputs.exists()


def test_procurement_limits_bind_and_can_be_lifted(market):
    day = market.prepare()
    inputs.enter_limits(
        market["tso_se"],
        day,
        rows=[{"zones": "se3", "direction": "up", "min_mw": 25, "first_mtu": 1, "last_mtu": 3}],
    )
    inputs.enter_limits(
        market["tso_se"], day, rows=[{"zones": "SE3", "direction": "up", "first_mtu": 2}]
    )
    procured = (
        market.close(day)
        .prices.filter(zone__code="SE3", direction="up")
        .values_list("procured_mw", flat=True)
    )
    assert list(procured[:4]) == [25, 10, 25, 10]


def test_figures_are_copied_by_the_clock(market):
    market.tick(datetime(2031, 3, 27, tzinfo=UTC), jobs=False)
    usual, short = (TradingDay.objects.get(day=date(2031, 3, each)) for each in (29, 30))
    rows = [
        {"zone": "NO1", "direction": "up", "first_mtu": mtu, "demand_mw": mtu}
        for mtu in range(1, 25)
    ]
    inputs.enter_demand(market["tso_no"], usual, rows=rows)
    with refused("no figures of yours"):
        inputs.copy_figures(market["tso_se"], short, source=usual)
    inputs.copy_figures(market["tso_no"], short, source=usual)
    assert figures(short, "demand") == {"NO1 up": [1, 2, *range(4, 25)]}


def test_demand_is_public_at_once_and_final_two_hours_before_the_gate(market):
    day = market.prepare()
    published = market.world.client(None).get(f"/api/v1/public/afrr/demand/?day={day.day}").json()
    assert (published["count"], published["results"][0]["demand_mw"]) == (96, 20)
    market.world.now = day.gate_closes_at - 2 * HOUR
    market.demand(day, one=21)
    market.world.now += MINUTE
    with refused("final since 4 Mar 2031, 05:30 CET"):
        market.demand(day, one=22)
    days.delay_gate(
        market["tso_se"], day, gate_closes_at=day.gate_closes_at + HOUR, reason="New demand"
    )
    market.demand(day, one=22)


def test_a_gate_is_delayed_or_reopened_with_an_announcement(market):
    day, gate = market.prepare(), market.day().gate_closes_at
    for when, words in (
        (gate, "Give a time after"),
        (gate + 3.5 * HOUR, "before the allocation is due"),
    ):
        with refused(words):
            days.delay_gate(market["tso_se"], day, gate_closes_at=when, reason="Why")
    with refused("still open"):
        days.reopen_gate(market["tso_se"], day, gate_closes_at=gate + HOUR, reason="Why")
    days.delay_gate(market["tso_se"], day, gate_closes_at=gate + HOUR, reason="An outage")
    assert "08:30 CET. An outage" in market.notices("bsp", "delayed")[0]
    market.tick(gate + 30 * MINUTE)
    assert market.close(day, jobs=False).job.state == "queued"
    with refused("you can reopen"):
        days.delay_gate(market["tso_se"], day, gate_closes_at=gate + 2 * HOUR, reason="Why")
    with refused("15 minutes from now"):
        days.reopen_gate(
            market["tso_se"], day, gate_closes_at=market.world.now + 14 * MINUTE, reason="Why"
        )
    days.reopen_gate(market["tso_se"], day, gate_closes_at=gate + 2 * HOUR, reason="Few bids")
    market.tick()
    assert market.day().state == "open"
    market.bid(day, "bsp_two", "SE3", 30, 40)
    assert market.close(day).prices.filter(price=40).count() == 24
    assert [each.title[-8:] for each in Announcement.objects.filter(kind="gate")] == [
        "reopened",
        " delayed",
    ]
    for late in (
        lambda: days.reopen_gate(
            market["tso_se"], day, gate_closes_at=gate + 3 * HOUR, reason="Why"
        ),
        lambda: days.cancel_day(market["tso_se"], day, reason="Why"),
    ):
        with refused("firm"):
            late()


def test_a_result_that_the_checker_refuses_is_not_published_and_can_be_run_again(
    market, monkeypatch
):
    def objects(*_):
        raise Refused("The checker objects.")

    with monkeypatch.context() as patched:
        patched.setattr("afrr.rules.checker.verify", objects)
        day = market.cleared()
        market.tick()
    assert (day.state, day.prices.count(), market.notices("bsp", "Your result")) == (
        "closed",
        0,
        [],
    )
    assert "The checker objects" in market.world.client("tso_se").get(f"/afrr/days/{day.pk}/").text
    days.run_again(market["tso_se"], day)
    market.tick()
    assert market.day().is_cleared
    with refused("No job"):
        days.run_again(market["tso_se"], day)


def test_a_cancelled_day_accepts_nothing(market):
    day = market.prepare()
    days.cancel_day(market["tso_se"], day, reason="A fault")
    assert (market.close(day).state, day.prices.count()) == ("lapsed", 0)
    assert {each.state for each in records.bids(market["bsp"])} == {"not_accepted"}
    assert not records.bids(market["tso_se"])


def test_after_the_gate_tsos_can_only_fill_gaps(market):
    day = market.close(market.prepare(), jobs=False)
    market.capacities(day)
    limit = [{"zones": "NO1", "direction": "up", "max_mw": 0}]
    for change in (
        lambda: market.capacities(day, 0),
        lambda: inputs.enter_limits(market["tso_no"], day, rows=limit),
    ):
        with refused("final, since the gate has closed"):
            change()


def test_deadlines_are_warned_of_once_and_then_once_when_late(market):
    day = market.day()
    market.capacities(day)
    for now in (NOW + HOUR, NOW + 2 * HOUR, day.gate_closes_at - HOUR, day.gate_closes_at - MINUTE):
        days.send_alerts(now)
    assert [each.split(" in ")[0] for each in market.notices("tso_no", "in aFRR for 5 Mar")] == [
        "Late: demand",
        "Due soon: demand",
    ]


def test_a_new_algorithm_is_published_a_month_ahead(market):
    operator = market["tso_se"]
    with refused("a month ahead", "4 Apr 2031"):
        terms.set_terms(operator, first_day=date(2031, 4, 3), mtu_minutes=15)
    new = terms.set_terms(operator, first_day=date(2031, 4, 4), mtu_minutes=15)
    assert (new.markup_start, new.gate_announced_at) == (market.first_day, NOW)
    assert "is 15 minutes" in market.notices("bsp", "algorithm from 4 Apr")[0]
    market.tick(datetime(2031, 3, 30, tzinfo=UTC), jobs=False)
    assert [each.mtus for each in TradingDay.objects.filter(day__month=4, day__day__in=(3, 4))] == [
        96,
        24,
    ]
    with refused("only until a day opens"):
        terms.withdraw_terms(market["tso_se"], new, reason="No")
    day = market.cleared(after=30)
    assert (day.result.to_providers, steps(market, day)["algorithm"]) == (
        24 * (30 * 10 + 10 * 50),
        "Done",
    )


def test_a_running_market_takes_up_version_2_with_a_months_notice(market):
    operator = market["tso_se"]
    ReserveTerms.objects.update(rule_version="1")
    with refused("a month ahead", "4 Apr 2031"):
        terms.set_terms(operator, first_day=date(2031, 4, 3), rule_version="2")
    with refused("The versions are 1, 2"):
        terms.set_terms(operator, first_day=date(2031, 4, 4), rule_version="3")
    assert "Take up version 2" in market.world.client("tso_se").get("/").text
    sooner = terms.set_terms(operator, first_day=date(2031, 4, 2), opens_days_before=6)
    later = terms.set_terms(operator, first_day=date(2031, 4, 4), opens_days_before=6)
    assert "version 1 of" in sooner.description[-1] and "version 2 of" in later.description[-1]
    assert "version 2 of" in market.notices("bsp", "algorithm from 4 Apr")[0]
    assert "Take up version" not in market.world.client("tso_se").get("/").text
    market.tick(datetime(2031, 3, 30, tzinfo=UTC), jobs=False)
    assert [market.cleared(after).result.rule_version for after in (29, 30)] == ["1", "2"]


def test_a_new_gate_time_needs_a_consultation_and_four_weeks(market):
    operator, today = market["tso_se"], NOW.date()

    def consult(first, last):
        return terms.record_consultation(
            operator, title="Gate", outcome="Agreed", first_day=first, last_day=last
        )

    with refused("at least two weeks"):
        consult(today - 13 * DAY, today - DAY)
    with refused("once it has ended"):
        consult(today - 20 * DAY, today)
    recent = consult(today - 14 * DAY, today - DAY)
    old = consult(today - 200 * DAY, today - 150 * DAY)
    for values, words in (
        ({}, "needs a consultation"),
        ({"consultation": recent}, "3 Jun 2031"),
        ({"consultation": old, "first_day": today + 28 * DAY}, "four weeks ahead"),
        (
            {"consultation": old, "gate_time": time(11)},
            "more than an hour before the day-ahead gate",
        ),
        ({"consultation": old, "gate_time": time(2, 30)}, "03:00 at the earliest"),
        ({"mtu_minutes": 30}, "60 or 15"),
        ({"markup_start": today + 99 * DAY}, "three years before"),
        ({"gate_time": time(7, 30), "first_day": today + 7 * DAY}, "the days that are open"),
    ):
        with refused(words):
            terms.set_terms(
                operator, **{"first_day": today + 29 * DAY, "gate_time": time(8)} | values
            )
    new = terms.set_terms(operator, first_day=today + 29 * DAY, gate_time=time(8), consultation=old)
    assert "closes at 08:00" in Announcement.objects.first().text
    terms.withdraw_terms(operator, new, reason="Too soon")
    assert Announcement.objects.first().title.endswith("withdrawn")


def test_the_use_of_market_based_allocation_is_announced(market):
    assert steps(market, market.day())["go_live"] == "Overdue"
    terms.announce_go_live(
        market["tso_se"], market.founded, first_day=market.first_day, interchange_mw=D(40)
    )
    page = market.world.client(None).get("/publications/afrr/announcements/").text
    assert all(
        words in page
        for words in (
            "Org tso_no, Org tso_se",
            "5 Mar 2031",
            "07:30",
            "40 MW",
            "10%",
            "standard aFRR",
        )
    )
    assert steps(market, market.day())["go_live"] == "Late, but done"


def test_zones_and_borders_join_only_for_days_whose_gate_is_open(market):
    world, day = market.world, market.cleared()
    operator, zone = market["tso_se"], Zone.objects.create(code="Isle", name="Isle", country="SE")
    values = {
        "zone": zone,
        "tso": world.org("tso_se"),
        "first_day": day.day + DAY,
        "eic": "10YDK-2--------M",
    }
    for changes, words in (
        ({"first_day": day.day}, "has closed"),
        ({"eic": ""}, "does not know the EIC"),
        ({"tso": world.org("bsp")}, "not a TSO"),
        ({"zone": market.zones[0].zone}, "in the market already"),
    ):
        with refused(words):
            setup.add_zone(operator, **values | changes)
    isle = setup.add_zone(operator, **values | {"first_day": day.day + 2 * DAY})
    for ends, first_day, words in (
        ((isle, market.zones[0]), day.day + DAY, "only from 7 Mar"),
        ((isle, isle), isle.first_day, "two different"),
        (market.zones[::-1], isle.first_day, "already"),
    ):
        with refused(words):
            setup.add_border(operator, start=ends[0], end=ends[1], first_day=first_day)
    assert ["ISLE" in str(Progress(market.day(after)).lacks) for after in (1, 2)] == [False, True]
    with refused("a market already"):
        setup.found_market(world["registry"], operator=operator.party, eic=market.founded.eic)
