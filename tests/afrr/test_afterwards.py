"""Raised limits, transfers, curtailments, statements, publications and the yearly report."""

import io
from datetime import date, timedelta
from decimal import Decimal as D

import openpyxl
import pytest

from afrr.doors.publications import PUBLICATIONS
from afrr.models import ReserveStatement
from afrr.operations import curtailments, inputs, limits, oversight, setup, transfers
from afrr.queries import records
from afrr.queries.positions import obligations_in_runs
from afrr.queries.steps import Progress, next_report
from afrr.rules.monitoring import Monitor, Observation
from core.errors import NotAllowed
from tests.afrr.market import CODES, DAY, MINUTE
from tests.support.world import refused

HOUR = timedelta(hours=1)


def totals(day):
    found = {each.party.name[4:]: each.total for each in day.statements.filter(is_current=True)}
    assert sum(found.values()) == 0
    return found


def published(market, slug, day):
    return (
        market.world.client(None)
        .get(f"/api/v1/public/afrr/{slug}/?day={day.day}&page_size=1000")
        .json()["results"]
    )


def test_statements_with_congestion_income(market):
    setup.set_income_key(market["tso_se"], market.back, income_percent=D(75))
    day = market.cleared()
    # Each hour, SE pays 500 for imports and NO gets 100. SE has three quarters of the other 400.
    assert totals(day) == {
        "bsp": 24 * 300,
        "bsp_two": 24 * 500,
        "tso_no": 24 * (-300 + 100 + 100),
        "tso_se": 24 * (-500 - 500 + 300),
    }
    own = records.statements(market["tso_no"]).get()
    assert [(each["item"], each["mwh"], each["amount"]) for each in own.items] == [
        ("Congestion income", None, 2400),
        ("Exports", 240, 2400),
        ("To providers", 720, -7200),
    ]
    text = market.world.client("tso_no").get(f"/afrr/statements/{own.pk}/csv/").getvalue()
    assert b'2031-03-05,Org tso_no,1,Exports,"NO1 to SE3, up",240,2400' in text


def test_each_rise_is_told_to_the_regulators_with_percentage_mw_and_reason(market):
    day = market.cleared(dear_mw=7)
    for nra in ("nra_no", "nra_se"):
        assert (
            "MTUs 1 to 24: 13%, or 13 MW. SE3 needed 20 MW up, and its own bids offered 7 MW."
            in market.notices(nra, "Raised limit")[0]
        )
    assert market.notices("nra_gr") == []
    assert {
        (each["percent_applied"], each["allocated_mw"])
        for each in published(market, "allocation", day)
    } == {(13, 13), (10, 0)}
    limits.explain_rise(market["tso_no"], day.rises.get(), explanation="A unit is out")
    assert "A unit is out" in market.notices("nra_se", "Why")[0]


def test_the_fall_back_is_told_to_the_tsos(market):
    day = market.prepare(dear_mw=7)
    market.demand(day, two=30)
    assert market.close(day).result.unmet_mw == 24 * 3
    assert "cut the demand of SE3 up in MTUs 1 to 24" in market.notices("tso_se", "shortage")[0]


def test_a_structural_rise_takes_two_weeks_and_stops_at_twenty_percent(market):
    def raise_default(days=15):
        limits.raise_default(
            market["tso_no"],
            market.border,
            first_day=market.world.now.date() + days * DAY,
            reason="Few bids",
        )

    with refused("has not needed more than 10%"):
        raise_default()
    after = 0
    for percent in (12, 14, 16, 18, 20):
        day = market.prepare(after, dear_mw=1)
        assert market.close(day).rises.get().default_percent == percent - 2
        with refused("two weeks' notice"):
            raise_default(14)
        raise_default()
        with refused("stops at 20%" if percent == 20 else f"has not needed more than {percent}%"):
            raise_default(20)
        assert f"rises to {percent}%" in market.notices("bsp", "default limit")[0]
        assert f"rises to {percent}%" in market.notices("nra_no", "default limit")[0]
        market.tick(market.world.now + 11 * DAY, jobs=False)
        after += 14
    day = market.cleared(after)
    assert (day.rises.count(), day.allocations.first().up_mw) == (0, 20)
    assert [each["default_percent"] for each in published(market, "default-limits", day)] == [
        10,
        12,
        14,
        16,
        18,
        20,
        10,
    ]


def test_the_report_tells_what_only_a_raised_default_allowed():
    monitor = Monitor()
    monitor.add(
        Observation(
            day=date(2031, 3, 5),
            border="A to B",
            hours=D("0.25"),
            capacity_mw=D(200),
            default_percent=D(14),
            percent_applied=D(16),
            allocated_mw=32,
            above_default_mw=4,
            markup=5,
            forecast=D(7),
            actual=D(3),
            congestion_income=D(0),
        )
    )
    # Of the 32 MW, 20 are the usual 10%, 8 the raised default's, and 4 that day's rise.
    assert monitor.energy_market()["rows"] == [["A to B", 14, 1, 8, 56, 24, 0, 0, 2, 6]]
    assert monitor.rises()["rows"] == [["A to B", 1, 1, 16, 1, 7, 3, 0]]


def offer(market, day, giver="bsp", receiver="bsp_two", **changes):
    values = {"zone": "NO1", "direction": "up", "first_mtu": 5, "last_mtu": 6, "quantity_mw": 20}
    return transfers.offer_transfer(
        market[giver], day, **{"receiver_code": CODES[receiver], **values, **changes}
    )


def test_an_obligation_moves_with_its_payment(market):
    with refused("not cleared"):
        offer(market, market.day())
    day = market.cleared()
    before, offered = totals(day), offer(market, day)
    for changes, words in (
        ({"quantity_mw": 11}, "down to 10 MW"),
        ({"receiver": "bsp", "quantity_mw": 1}, "another provider"),
        ({"receiver_code": "NOBODY"}, "No provider with this code"),
        ({"last_mtu": 25}, "1 to 24"),
        ({"quantity_mw": 0}, "must be at least 1"),
    ):
        with refused(words):
            offer(market, day, **changes)
    assert (totals(day), records.transfers(market["tso_no"]).count()) == (before, 0)
    with pytest.raises(NotAllowed):
        transfers.answer_transfer(market["bsp"], offered, answer="accepted")
    transfers.answer_transfer(market["bsp_two"], offered, answer="accepted")
    assert totals(day) == before | {"bsp": before["bsp"] - 400, "bsp_two": before["bsp_two"] + 400}
    assert [run[3:] for run in obligations_in_runs(day, market.world.org("bsp"))] == [
        (1, 4, 30),
        (5, 6, 10),
        (7, 24, 30),
    ]
    assert "fully available" in market.notices("tso_no", "Transfer")[0]
    assert ReserveStatement.objects.filter(is_current=False).count() == 2
    with refused("accepted already"):
        transfers.withdraw_transfer(market["bsp"], offered)
    transfers.answer_transfer(
        market["bsp"], offer(market, day, "bsp_two", "bsp"), answer="accepted"
    )
    assert totals(day) == before


def test_a_receiver_needs_room_and_must_accept_in_time(market):
    day = market.cleared()
    given = market.prequalified["bsp_two", "NO1"]
    given.up_mw = 19
    given.save()
    big = offer(market, day)
    small = offer(market, day, quantity_mw=5)
    dropped = offer(market, day, quantity_mw=5)
    with refused("more than the 19 MW"):
        transfers.answer_transfer(market["bsp_two"], big, answer="accepted")
    transfers.answer_transfer(market["bsp_two"], big, answer="declined")
    transfers.withdraw_transfer(market["bsp"], dropped)
    market.world.now = day.starts[4] - HOUR + MINUTE
    for late in (
        lambda: offer(market, day),
        lambda: transfers.answer_transfer(market["bsp_two"], small, answer="accepted"),
    ):
        with refused("an hour before delivery"):
            late()
    transfers.lapse_unanswered(market.world.now)
    assert sorted(each.state for each in day.transfers.all()) == ["declined", "lapsed", "withdrawn"]


def test_a_curtailment_is_shared_pro_rata_and_its_requester_bears_the_costs(market):
    day = market.cleared()
    before = totals(day)

    def curtail(mw, first=2, last=3):
        return curtailments.curtail(
            market["tso_no"],
            day,
            border=market.border,
            first_mtu=first,
            last_mtu=last,
            curtailed_mw=D(mw),
            cause="emergency",
            reason="A storm",
        )

    first = curtail(35)
    assert first.by_mtu[0] == {"mtu": 2, "energy_mw": D("31.5"), "up_mw": D("3.5"), "down_mw": 0}
    for mw, words in ((66, "less than that left in MTUs 2 to 3"), (0, "more than 0")):
        with refused(words):
            curtail(mw)
    second = curtail(65, 3, 4)
    assert [each["curtailed_mw"] for each in published(market, "use", day)[:5]] == [
        0,
        3.5,
        10,
        6.5,
        0,
    ]
    curtailments.withdraw_curtailment(market["tso_no"], second, reason="A slip")
    with refused("is withdrawn"):
        curtailments.claim_cost(market["tso_se"], second, amount=D(1), description="Late")
    assert (
        curtailments.claim_cost(market["tso_no"], first, amount=D(70), description="Own").state
        == "agreed"
    )
    cost = curtailments.claim_cost(
        market["tso_se"], first, amount=D(1000), description="Bought", own_percent=D(25)
    )
    assert totals(day) == before
    with refused("Say why"):
        curtailments.decide_cost(market["tso_no"], cost, decision="declined")
    with refused("Costs have been claimed"):
        curtailments.withdraw_curtailment(market["tso_no"], first, reason="No")
    curtailments.decide_cost(market["tso_no"], cost, decision="agreed")
    assert totals(day) == before | {
        "tso_no": before["tso_no"] - 750,
        "tso_se": before["tso_se"] + 750,
    }
    with refused("agreed already"):
        curtailments.decide_cost(market["tso_no"], cost, decision="agreed")


def test_use_and_benefit_are_published(market):
    day = market.cleared()
    used = [{"from": "NO1", "to": "SE3", "used_mw": D("2.5")}]
    with refused("yet to begin in MTUs 1 to 24"):
        inputs.enter_use(market["tso_no"], day, rows=used)
    market.world.now = day.starts[0] + 7 * DAY + MINUTE
    assert {each["used_mw"] for each in published(market, "use", day)} == {None}
    assert Progress(day).use.standing(market.world.now) == "Overdue"
    with refused("more than was allocated"):
        inputs.enter_use(market["tso_no"], day, rows=[used[0] | {"used_mw": D("10.001")}])
    inputs.enter_use(market["tso_no"], day, rows=used)
    assert {(each["allocated_mw"], each["used_mw"]) for each in published(market, "use", day)} == {
        (10, 2.5)
    }
    # 10 MW at 10 take the place of 10 MW at 50.
    first = [
        each
        for each in published(market, "benefit", day)
        if (each["mtu"], each["direction"]) == (1, "up")
    ]
    assert (sum(each["surplus_gain"] for each in first), first[0]["market_value"]) == (400, 40)


def test_publications_name_no_provider_and_show_nothing_before_the_clearing(market):
    day, client = market.prepare(), market.world.client(None)
    assert [
        each.slug for each in PUBLICATIONS if each.is_by_day and published(market, each.slug, day)
    ] == ["demand"]
    assert (
        day.seed
        not in client.get("/publications/afrr/").text
        + market.world.client("tso_se").get(f"/api/v1/afrr/days/{day.pk}/").text
    )
    market.close(day)
    assert published(market, "accepted-bids", day)[0] == {
        "day": "2031-03-05",
        "first_mtu": 1,
        "last_mtu": 1,
        "zone": "NO1",
        "direction": "up",
        "price": 10,
        "quantity_mw": 60,
        "accepted_mw": 30,
    }
    for each in PUBLICATIONS:
        for url in (
            f"/publications/afrr/{each.slug}/",
            f"/publications/afrr/{each.slug}.csv",
            f"/api/v1/public/afrr/{each.slug}/",
        ):
            text = client.get(url).getvalue().decode()
            assert "2031" in text and "Org bsp" not in text and CODES["bsp"] not in text, url
    page = client.get("/publications/afrr/?mtu=3&direction=up").text
    assert all(
        words in page
        for words in (
            "02:00 CET",
            "The limit of NO1 to SE3 is reached",
            "Forecast against actual",
            day.seed,
        )
    )
    for query in ("day=soon", "day=2031-03-01&last_day=2031-04-01"):
        assert client.get(f"/api/v1/public/afrr/prices/?{query}").status_code == 400


def test_withholding_needs_approval_and_the_yearly_report_tells_all(market):
    def ask(zone, after):
        day = market.first_day + after * DAY
        return oversight.ask_to_withhold(
            market[market.tsos[zone]],
            zone=market.zones[zone],
            first_day=day,
            last_day=day + DAY,
            grounds="One provider",
        )

    ask(0, 0)
    asked = ask(1, 0)
    with pytest.raises(NotAllowed):
        oversight.decide_withholding(market["nra_no"], asked, decision="approved")
    with refused("Say why"):
        oversight.decide_withholding(market["nra_se"], asked, decision="declined")
    oversight.decide_withholding(market["nra_se"], asked, decision="approved")
    with refused("No day was cleared"):
        oversight.draw_up_report(
            market["tso_se"], first_day=market.first_day, last_day=market.first_day
        )
    day = market.cleared(dear_mw=7)
    assert {each["zone"] for each in published(market, "accepted-bids", day)} == {"NO1"}
    with refused("public already"):
        ask(1, 0)
    with refused("runs forward"):
        oversight.draw_up_report(market["tso_se"], first_day=day.day, last_day=day.day - DAY)
    market.prices(day.day, 30, 34)
    report = market.world.finish(
        oversight.draw_up_report(market["tso_se"], first_day=day.day, last_day=day.day)
    )
    rows = {each["title"]: each["rows"][0] for each in report.sections}
    assert rows["Forecast against actual"] == ["NO1 to SE3", 5, 24, 0.1, 4, 3.9, 0, 100]
    assert rows["Rises above the default"] == ["NO1 to SE3", 1, 24, 13, 72, 7.2, 288, 0]
    assert rows["Impact on energy"] == ["NO1 to SE3", 10, 1, 312, 31.2, 1248, 0, 312 * 40, 0, 0]
    assert rows["Withheld bids"] == [
        "Org tso_se",
        "SE3",
        "2031-03-05",
        "2031-03-06",
        1,
        24,
        "One provider",
    ]
    assert (records.reports(market["nra_no"]).count(), f"{next_report().due_at:%F}") == (
        0,
        "2031-06-05",
    )
    oversight.send_report(market["tso_se"], report, proposals="=A lower mark-up")
    with refused("sent already"):
        oversight.send_report(market["tso_se"], report, proposals="")
    assert f"{next_report().due_at:%F}" == "2032-03-04"
    book = openpyxl.load_workbook(
        io.BytesIO(market.world.client("nra_no").get(f"/afrr/reports/{report.pk}/xlsx/").getvalue())
    )
    assert (
        len(book.sheetnames),
        book.worksheets[-1]["B8"].value,
        book.worksheets[-1]["B8"].data_type,
    ) == (7, "=A lower mark-up", "s")
