"""Storing a checked result, which makes it public, and telling those concerned."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from afrr.jobs.benefit import start_estimate
from afrr.models import (
    Allocation,
    DayResult,
    ElementLoad,
    ReserveBid,
    TradingDay,
    Withholding,
    ZonePrice,
)
from afrr.operations.handovers import hand_over
from afrr.operations.limits import report_rises
from afrr.operations.statements import Ledger, restate
from afrr.queries import market
from afrr.queries.books import Book, prefix_of
from afrr.rules.clearing import Result
from afrr.rules.market import Exchange
from afrr.rules.rises import border_limit, percent_applied
from afrr.rules.series import name_mtus
from core import audit, inbox
from core.actor import Actor
from core.models import Organisation, Role
from core.models.bulk import update_rows
from core.operation import store
from core.quantities import ZERO, round_eur, round_half_up, show_eur

State = ReserveBid.State


def _keep_bids(day: TradingDay, book: Book, outcomes: list[dict[str, Any]]) -> None:
    in_force = Withholding.objects.filter(
        state=Withholding.State.APPROVED, first_day__lte=day.day, last_day__gte=day.day
    )
    withheld = {each.zone_id: each for each in in_force}
    for each in outcomes:
        bid, mw = book.bids[each["bid"]], each["accepted_mw"]
        bid.state = {0: State.NOT_ACCEPTED, bid.quantity_mw: State.ACCEPTED}.get(mw, State.PARTLY)
        bid.accepted_mw, bid.payment, bid.cause = mw, each["payment"], each["cause"]
        bid.reason = each["reason"].removeprefix(prefix_of(bid))
        bid.withholding = withheld.get(bid.zone_id) if mw else None
    update_rows(
        ReserveBid,
        book.bids.values(),
        ["state", "accepted_mw", "payment", "cause", "reason", "withholding"],
    )


def _prices(day: TradingDay, book: Book, result: Result) -> Iterator[ZonePrice]:
    selection, starts = result.selection, day.starts
    for node, price in result.prices.items():
        yield ZonePrice(
            day=day,
            mtu=node.mtu,
            start=starts[node.mtu - 1],
            zone=book.zones[node.zone],
            direction=node.direction,
            demand_mw=book.market.demand_mw[node],
            cut_mw=selection.cut_mw.get(node, 0),
            procured_mw=selection.procured_mw[node],
            price=price,
        )


def _allocations(
    day: TradingDay, book: Book, result: Result, exchanges: list[dict[str, Any]]
) -> Iterator[Allocation]:
    selection, starts = result.selection, day.starts
    reasons = {
        Exchange(each["mtu"], each["from"], each["to"], each["direction"]): each["reason"]
        for each in exchanges
    }
    for key in sorted(book.market.energy_values):
        border, (up, down) = book.borders[key.start, key.end], Exchange.over(key)
        limit, elements = border_limit(selection, key), book.market.elements_under[key]
        yield Allocation(
            day=day,
            mtu=key.mtu,
            start=starts[key.mtu - 1],
            border=border,
            capacity_mw=None if book.market.flow_based else elements[0].capacity_mw,
            default_percent=limit.default_percent,
            percent_applied=limit.percent_applied,
            above_default_mw=limit.above_default_mw,
            up_mw=selection.exchanges_mw.get(up, 0),
            down_mw=selection.exchanges_mw.get(down, 0),
            up_price=result.capacity_prices.get(up),
            down_price=result.capacity_prices.get(down),
            up_reason=reasons[up][:300],
            down_reason=reasons[down][:300],
            reference_day=book.values[border].reference_day,
            markup=book.values[border].markup,
            energy_value=book.market.energy_values[key],
        )


def _elements(day: TradingDay, result: Result) -> Iterator[ElementLoad]:
    selection, starts = result.selection, day.starts
    for each in selection.market.elements if selection.market.flow_based else ():
        yield ElementLoad(
            day=day,
            mtu=each.mtu,
            start=starts[each.mtu - 1],
            element=each.name,
            margin_mw=round_half_up(each.capacity_mw, 3),
            percent_applied=percent_applied(selection, each),
            load_mw=round_half_up(selection.load_mw(each), 3),
            above_default_mw=selection.above_mw(each),
            shadow_price=result.shadow_prices[each],
        )


def _exchange_lines(day: TradingDay, book: Book, result: Result) -> list[list[Any]]:
    """NMR Art. 9; CZC Art. 11."""
    ledger = Ledger()
    for each, money in result.money.transfers.items():
        exporter, importer = (book.zones[code].tso_id for code in (each.start, each.end))
        detail = f"{each.start} to {each.end}, {each.direction}"
        mwh = result.selection.exchanges_mw[each] * day.mtu_hours
        ledger.add(importer, Role.TSO, "Imports", detail, mwh, -money.importer_pays)
        ledger.add(exporter, Role.TSO, "Exports", detail, mwh, money.exporter_receives)
        for tso, income in (
            (exporter, money.income_to_exporter),
            (importer, money.income_to_importer),
        ):
            if income:
                ledger.add(tso, Role.TSO, "Congestion income", detail, ZERO, income)
    return [[party, *line] for (party, _), lines in ledger.by_party().items() for line in lines]


def _tell_providers(actor: Actor, day: TradingDay, book: Book) -> None:
    """NMR Art. 3(6)."""
    by_provider = defaultdict[Organisation, list[ReserveBid]](list)
    for bid in book.bids.values():
        by_provider[bid.provider].append(bid)
    for provider, bids in by_provider.items():
        accepted = sum(bool(bid.accepted_mw) for bid in bids)
        paid = sum((bid.payment or ZERO for bid in bids), Decimal(0))
        body = (
            f"{accepted:,} of your {len(bids):,} bids are accepted, for {show_eur(paid)}. Accepted"
            " reserve must be fully available for activation."
        )
        inbox.notify(actor, [provider], f"Your result in {day}", body, about=day)


def _tell_tsos(actor: Actor, day: TradingDay, book: Book, document: dict[str, Any]) -> str:
    short = defaultdict(list)
    for each in document["demand_cut"]:
        short[f"The fall-back cut the demand of {each['zone']} {each['direction']}"].append(
            each["mtu"]
        )
    for each in document["minimums_missed"]:
        short[f"The minimum of {each['zones']} {each['direction']} is missed"].append(each["mtu"])
    warnings = [f"{what} in {name_mtus(mtus)}." for what, mtus in short.items()]
    if older := sorted(
        {
            each.reference_day
            for each in book.values.values()
            if (day.day - each.reference_day).days > 1
        }
    ):
        warnings.append(
            "The prices of the day before were not complete. The reference day was"
            f" {' or '.join(map(str, older))}."
        )
    subject = f"{day} is cleared{', with a shortage' * bool(short)}"
    inbox.notify(actor, market.tsos(), subject, "\n".join(warnings), about=day)
    return " ".join(warnings)


def publish(
    actor: Actor, day: TradingDay, book: Book, result: Result, document: dict[str, Any], folder: str
) -> None:
    """The caller holds the day's lock."""
    _keep_bids(day, book, document["bids"])
    ZonePrice.objects.bulk_create(_prices(day, book, result), batch_size=500)
    Allocation.objects.bulk_create(
        _allocations(day, book, result, document["borders"]), batch_size=500
    )
    ElementLoad.objects.bulk_create(_elements(day, result), batch_size=500)
    hand_over(actor, day)
    DayResult.objects.create(
        day=day,
        objective=round_eur(document["objective"]),
        **{key: document[key] for key in ("gap", "unmet_mw", "above_default_mw", "rule_version")},
        **{key: document["money"][key] for key in ("to_providers", "congestion_income")},
        exchange_lines=_exchange_lines(day, book, result),
        tsos={code: zone.tso_id for code, zone in book.zones.items()},
        folder=folder,
    )
    store(day, state=TradingDay.State.CLEARED, cleared_at=actor.now, job=start_estimate(actor, day))
    _tell_providers(actor, day, book)
    warnings = _tell_tsos(actor, day, book, document)
    audit.record(
        actor,
        day,
        "cleared",
        f"Cleared, checked independently, notified and published. The lottery's seed is {day.seed}."
        f" {warnings}",
    )
    report_rises(actor, day, result.selection, book.borders)
    restate(actor, day)
