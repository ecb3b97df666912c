"""The aFRR market: a few cleared days, and the week ahead open."""

from datetime import date, datetime
from decimal import Decimal

from django.core.files.base import ContentFile

from afrr.files.cim.parts import Party
from afrr.models import LimitRise, ReserveZone, TradingDay, YearlyReport
from afrr.operations import (
    agents,
    bid_files,
    bids,
    curtailments,
    days,
    domains,
    handovers,
    inputs,
    limits,
    oversight,
    prices,
    providers,
    setup,
    terms,
    transfers,
)
from afrr.queries import market
from afrr.rules.timetable import midnight
from core.operations import places
from core.times import DAY, HOUR
from demo import nordic
from demo.bid_documents import Updates
from demo.fleet import demo_eic
from demo.story.stage import Stage

_OPERATOR = "tso-se"


def _tso(zone: str) -> str:
    return f"tso-{zone[:2].lower()}"


def _code(provider: str) -> str:
    return demo_eic(900_001 + list(nordic.PROVIDERS).index(provider), "X")


def _found(stage: Stage, first_day: date) -> None:
    at = stage.days_ago(120)
    registry, operator, zones = (
        stage.as_("registry", at),
        stage.as_(_OPERATOR, at),
        dict[str, ReserveZone](),
    )
    founded = setup.found_market(
        registry,
        name="Demo Nordic aFRR market",
        operator=operator.party,
        eic=demo_eic(900_000, "X"),
    )
    for code in nordic.ZONES:
        zone = places.add_zone(
            registry, code=code, name=code, country=code[:2], timezone=nordic.TIMEZONES[code[:2]]
        )
        zones[code] = setup.add_zone(
            operator, zone=zone, tso=stage.organisation(_tso(code)), first_day=first_day
        )
    for start, end in nordic.BORDERS_MW:
        setup.add_border(operator, start=zones[start], end=zones[end], first_day=first_day)
    held = terms.record_consultation(
        operator,
        title="The gate closure time",
        first_day=at.date() - 30 * DAY,
        last_day=at.date() - 2 * DAY,
        outcome="Providers preferred 07:30 to 05:30.",
    )
    terms.set_terms(
        operator,
        first_day=first_day,
        consultation=held,
        markup_start=first_day - 3 * DAY,
        flow_based=True,
        notes="The first day is a trial of flow-based limits.",
    )
    terms.set_terms(operator, first_day=first_day + DAY)
    terms.announce_go_live(operator, founded, first_day=first_day, interchange_mw=Decimal(45))
    for provider, own in nordic.PROVIDERS.items():
        for code in own:
            providers.prequalify(
                stage.as_(_tso(code), at),
                provider=stage.organisation(provider),
                zone=zones[code],
                party_code=_code(provider),
                up_mw=150,
                down_mw=150,
                first_day=first_day,
            )


def _give_figures(stage: Stage, day: TradingDay, at: datetime, *, without: str = "") -> None:
    for tso in sorted({_tso(code) for code in nordic.ZONES} - {without}):
        demand = [
            {"zone": code, "direction": direction, "demand_mw": mw}
            for code, (mw, *_) in nordic.ZONES.items()
            for direction in ("up", "down")
            if _tso(code) == tso
        ]
        inputs.enter_demand(stage.as_(tso, at), day, rows=demand)
    if day.terms.flow_based:
        elements, ptdfs = (
            ContentFile(text, f"{name}.csv") for name, text in nordic.domain(day.mtus)
        )
        domains.upload_domain(stage.as_(_OPERATOR, at), day, elements=elements, ptdfs=ptdfs)
        return
    capacities = [
        {"from": start, "to": end, "capacity_mw": Decimal(mw)}
        for ends, mw in nordic.BORDERS_MW.items()
        for start, end in (ends, ends[::-1])
    ]
    inputs.enter_capacities(stage.as_(_OPERATOR, at), day, rows=capacities)


def _bid(stage: Stage, day: TradingDay, at: datetime) -> None:
    for provider, own in nordic.PROVIDERS.items():
        for zone in own:
            bids.replace_bids(
                stage.as_(provider, at),
                day,
                zone=zone,
                bids=list(nordic.bids(day.day, provider, zone)),
            )


def _bid_through_an_agent(stage: Stage, day: TradingDay, at: datetime) -> None:
    """Have a service company add two bids for a provider, then change one and cancel the other."""
    code, desk = demo_eic(900_100, "X"), stage.as_("bsp-desk", at)
    agents.appoint_agent(stage.as_("bsp", at), agent_name=desk.party.name, party_code=code)
    updates = Updates(day, ReserveZone.objects.get(code="SE3"), Party(code), Party(_code("bsp")))
    for mrid, offers in (
        ("battery-1", {"battery-morning": (8, 4, 12), "battery-evening": (18, 4, 15)}),
        ("battery-2", {"battery-morning": (8, 3, 11), "battery-evening": (18, 0, 15)}),
    ):
        file = ContentFile(updates.write(mrid, at, offers), f"{mrid}.xml")
        bid_files.receive_document(desk, file=file)


def _clear(stage: Stage, day: TradingDay) -> None:
    days.run_due_days(day.gate_closes_at + HOUR / 30)
    for _ in ("the clearing", "the benefit"):
        day.refresh_from_db()
        assert day.job
        stage.finish(day.job)


def _after_delivery(stage: Stage, day: TradingDay) -> None:
    eve, after = day.starts[0] - 6 * HOUR, min(day.ends_at + HOUR, stage.now)
    offered = transfers.offer_transfer(
        stage.as_("bsp", eve),
        day,
        receiver_code=_code("bsp-alv"),
        zone="SE2",
        direction="down",
        first_mtu=2,
        last_mtu=4,
        quantity_mw=5,
    )
    transfers.answer_transfer(stage.as_("bsp-alv", eve + HOUR), offered, answer="accepted")
    rise = LimitRise.objects.get(day=day)
    limits.explain_rise(
        stage.as_("tso-dk", eve), rise, explanation="The largest unit in DK2 is under repair."
    )
    busiest = day.allocations.filter(mtu=1).latest("up_mw")
    handovers.release_capacity(
        stage.as_(_OPERATOR, eve),
        day.handovers.get(border=busiest.border),
        direction="up",
        first_mtu=1,
        last_mtu=1,
        released_mw=Decimal(5),
        reason="For mFRR, while a unit that holds aFRR is tested.",
    )
    lost = curtailments.curtail(
        stage.as_(_OPERATOR, day.starts[17]),
        day,
        border=rise.border,
        first_mtu=19,
        last_mtu=20,
        curtailed_mw=Decimal(50),
        cause="emergency",
        reason="A cable tripped.",
    )
    curtailments.claim_cost(
        stage.as_("tso-dk", after),
        lost,
        amount=Decimal(910),
        description="Reserve bought in DK2 at short notice.",
    )
    used = [
        {
            "from": each.border.start.code,
            "to": each.border.end.code,
            "first_mtu": each.mtu,
            "used_mw": Decimal(each.allocated_mw * (each.mtu % 5)) / 8,
        }
        for each in day.allocations.exclude(up_mw=0, down_mw=0).select_related(
            "border__start", "border__end"
        )
    ]
    inputs.enter_use(stage.as_(_OPERATOR, after), day, rows=used)


def run_market(stage: Stage) -> None:
    """Days go on opening and clearing by themselves. Only the first open one has bids."""
    today = market.today(stage.as_(_OPERATOR, stage.now))
    _found(stage, first_day := today - 2 * DAY)
    for before in range(7, -3, -1):
        days.open_due_days(midnight(first_day - before * DAY))
    table = ContentFile(
        nordic.price_table(first_day - 36 * DAY, today + DAY), "day-ahead-prices.csv"
    )
    stage.finish(prices.upload_prices(stage.as_(_OPERATOR, midnight(first_day - DAY)), file=table))
    has_bids = False
    for day in TradingDay.objects.order_by("day"):
        at = min(day.gate_closes_at - 20 * HOUR, stage.now)
        _give_figures(stage, day, at, without=_OPERATOR * (day.day == today + 3 * DAY))
        if day.gate_closes_at + HOUR / 15 < stage.now:
            _bid(stage, day, at)
            _clear(stage, day)
        elif not has_bids:
            _bid(stage, day, at)
            if has_bids := day.gate_closes_at > stage.now:
                _bid_through_an_agent(stage, day, at)
    _after_delivery(stage, TradingDay.objects.get(day=today - DAY))
    operator = stage.as_(_OPERATOR, stage.now - HOUR / 30)
    zone = ReserveZone.objects.get(code="SE4")
    oversight.ask_to_withhold(
        operator,
        zone=zone,
        first_day=today + 3 * DAY,
        last_day=today + 30 * DAY,
        grounds="SE4 has one provider, whose bids its rivals could read.",
    )
    job = oversight.draw_up_report(operator, first_day=first_day, last_day=today)
    report = YearlyReport.objects.get(pk=stage.finish(job))
    oversight.send_report(
        stage.as_(_OPERATOR, stage.now),
        report,
        proposals="None yet. The border from SE4 to DK2 may need a higher default.",
    )
