"""Three days in a row, moved on by the periodic tasks alone. The second has 25 hours."""

import csv
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D

from afrr import tasks
from afrr.models import TradingDay
from tests.afrr.market import CODES, DAY, EICS, Market, document, file, reasons, valid
from tests.support.commands import as_json
from tests.support.world import World

FIRST, MARKUP_START = date(2022, 10, 29), date(2022, 10, 22)


def plain_forecast(lines, start, end, day):
    """CZC Art. 6 of 2023, straight from the table, which has 24 rows on every day."""

    def spreads(of, long_day):
        own = [
            max(D(row[end]) - D(row[start]), 0)
            for row in lines
            if row["time_cet"].startswith(str(of))
        ]
        return own[:3] + own[2:] if long_day == date(2022, 10, 30) else own

    markup, today = 5, MARKUP_START
    while today < day:
        today += DAY
        earlier = [today - back * DAY for back in range(1, 31)]
        errors = sorted(
            max(now - before, 0)
            for each in earlier
            for now, before in zip(spreads(each, each), spreads(each - DAY, each), strict=True)
        )
        kept = errors[: len(errors) - len(errors) // 20]
        mean = sum(kept) / len(kept)
        markup += (mean >= markup + 1) - (mean <= markup - 1)
    return markup, [float(each + markup) if each else 0.1 for each in spreads(day - DAY, day)]


def test_three_days(db, sent, audited, shared, time_machine, tmp_path):
    def at(moment):
        time_machine.move_to(moment, tick=False)
        world.now = moment
        tasks.run_days()
        world.run_jobs()
        tasks.watch_deadlines()

    def call(party, path, **values):
        reply = world.client(party).post(f"/api/v1/afrr/{path}/", values)
        assert reply.status_code < 300, reply.text

    def public(slug, day):
        return (
            world.client(None)
            .get(f"/api/v1/public/afrr/{slug}/?day={day.day}&page_size=1000")
            .json()["results"]
        )

    time_machine.move_to(start := datetime(2022, 10, 20, 9, tzinfo=UTC), tick=False)
    market = Market(world := World(start), first_day=FIRST, markup_start=MARKUP_START)
    for count in range(3):
        assert TradingDay.objects.count() == count
        at(datetime(2022, 10, 21, 22, 0, 5, tzinfo=UTC) + count * DAY)
    text = (shared / "data/prices/nordic_12_zones_2021-01_2023-06.csv").read_text().splitlines()
    text = [text[0], *(line for line in text if "2022-09-18" <= line < "2022-11")]
    lines, markups = list(csv.DictReader(text)), set()

    for after, hours in enumerate((24, 25, 24)):
        at(datetime(2022, 10, 27, 12, tzinfo=UTC) + after * DAY)
        day = market.day(after)
        assert day.mtus == hours
        known = "\n".join([text[0], *(line for line in text[1:] if line < str(day.day))])
        call("tso_se", "day-ahead-prices/upload", file=file(known))
        for tso, zone in (("tso_no", "NO1"), ("tso_se", "SE3")):
            rows = f"1,{hours},{zone},up,20\n1,{hours},{zone},down,10"
            table = f"mtu,last_mtu,zone,direction,demand_mw\n{rows}"
            call(tso, f"days/{day.pk}/upload", table="demand", file=file(table))
        table = f"mtu,last_mtu,from,to,capacity_mw\n1,{hours},NO1,SE3,100\n1,{hours},SE3,NO1,100"
        call("tso_no", f"days/{day.pk}/upload", table="capacities", file=file(table))
        for provider, zone, up, down in (("bsp", "NO1", 80, 5), ("bsp_two", "SE3", 10, 10)):
            series = [
                (name, code, [(mtu, 35, price) for mtu in range(1, hours + 1)])
                for name, code, price in (("up", "A01", up), ("down", "A02", down))
            ]
            body = document(day.day, zone, series, CODES[provider], mrid=f"for-{day.day}")
            reply = world.client(provider).post("/api/v1/afrr/documents/", body, "application/xml")
            assert reasons(valid(shared, reply.content))[0][0] == "A01"
        at(day.gate_closes_at - timedelta(seconds=1))
        assert public("prices", day) == []
        at(day.gate_closes_at + timedelta(seconds=70))
        day = market.day(after)

        markup, values = plain_forecast(lines, "SE3", "NO1", day.day)
        markups.add(markup)
        used = [each for each in public("allocation", day) if each["from"] == "SE3"]
        assert [(each["markup"], each["energy_value"]) for each in used] == [
            (markup, value) for value in values
        ]
        # On this border upward reserve saves 70 and downward only 5, so up takes all or nothing.
        assert [(each["up_mw"], each["down_mw"]) for each in used] == [
            (10 * (value < 70), 0) for value in values
        ]
        crossing = sum(value < 70 for value in values)
        totals = {each.party.name: each.total for each in day.statements.all()}
        assert totals["Org bsp"] == 80 * (20 * hours - 10 * crossing) + 5 * 10 * hours
        assert totals["Org bsp_two"] == 10 * (20 * hours + 10 * crossing) + 10 * 10 * hours
        assert totals["Org tso_se"] == -totals["Org bsp_two"] + crossing * 10 * (10 + 35)
        assert sum(totals.values()) == 0
        assert (len(public("accepted-bids", day)), len(public("benefit", day))) == (
            4 * hours,
            4 * hours,
        )
        steps = world.client("nra_no").get(f"/api/v1/afrr/days/{day.pk}/").json()["steps"]
        assert {each["standing"] for each in steps[:9]} == {"Done"}

        own = valid(
            shared,
            world.client("bsp_two").get(f"/api/v1/afrr/days/{day.pk}/allocation-result/").content,
        )
        paid = sum(
            D(each.findtext("quantity")) * D(each.findtext("price.amount"))
            for each in own.iter("Point")
        )
        assert (paid, own.find("receiver_MarketParticipant.mRID").get("codingScheme")) == (
            totals["Org bsp_two"],
            "A10",
        )
        assert (
            own.findall("TimeSeries")[hours - 1].findtext("Period/timeInterval/end")
            == f"{day.ends_at:%Y-%m-%dT%H:%MZ}"
        )
        mw = Counter()
        documents = (
            world.client(None).get(f"/api/v1/public/afrr/{name}.xml?day={day.day}").content
            for name in ("result", "exchanges")
        )
        for each in (one for text in documents for one in valid(shared, text).iter("TimeSeries")):
            key = tuple(
                map(
                    each.findtext,
                    ("businessType", "connecting_Domain.mRID", "flowDirection.direction"),
                )
            )
            mw[key] += sum(int(point.findtext("quantity")) for point in each.iter("Point"))
        assert (mw["B95", EICS["NO1"], "A01"], mw["C21", EICS["SE3"], "A01"]) == (
            20 * hours - 10 * crossing,
            10 * crossing,
        )

        (folder := tmp_path / "day.zip").write_bytes(
            world.client("nra_se").get(f"/afrr/days/{day.pk}/replay/").getvalue()
        )
        for replayed in (as_json("clear_afrr", folder), as_json("clear_afrr", folder, "--check")):
            assert replayed["objective"] == float(day.result.objective)
            assert [each["price"] for each in replayed["prices"]] == [
                each["price"] for each in public("prices", day)
            ]
            assert replayed["money"]["tsos"]["Org tso_se"]["net_cost"] == -totals["Org tso_se"]
    assert len(markups) == 3
