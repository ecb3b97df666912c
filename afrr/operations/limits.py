"""Limits above the default, and telling the regulators of them (CZC Art. 5(1))."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

from afrr.models import Announcement, DefaultLimit, LimitRise, ReserveBorder, TradingDay
from afrr.operations.announcing import announce
from afrr.queries import market
from afrr.rules.market import Element, Settings
from afrr.rules.rises import STRUCTURAL_STEP, border_limit, shortages
from afrr.rules.selection import Selection
from afrr.rules.series import name_mtus
from afrr.rules.timetable import DEFAULT_LIMIT_NOTICE
from core import audit, inbox
from core.actor import Actor
from core.errors import Faults
from core.models import Role
from core.operation import operation, store
from core.quantities import show
from core.times import DAY, show_day


def _why_raised(selection: Selection, elements: list[Element]) -> str:
    names = f"Raised on {', '.join(each.name for each in elements)}."
    why = dict.fromkeys(text for each in elements for text in shortages(selection, each))
    return " ".join([names, *why] if selection.market.flow_based else why)


def report_rises(
    actor: Actor,
    day: TradingDay,
    selection: Selection,
    borders: Mapping[tuple[str, str], ReserveBorder],
) -> None:
    raised = defaultdict[ReserveBorder, list[dict[str, Any]]](list)
    for key in sorted(selection.used_mw):
        if (limit := border_limit(selection, key)).raised:
            raised[borders[key.start, key.end]].append(
                {
                    "mtu": key.mtu,
                    "percent": float(limit.percent_applied),
                    "allocated_mw": selection.used_mw[key],
                    "above_default_mw": limit.above_default_mw,
                    "reason": _why_raised(selection, limit.raised),
                }
            )
    for border, mtus in raised.items():
        rise = LimitRise.objects.create(
            day=day,
            border=border,
            default_percent=border.default_percent(day.day),
            by_mtu=mtus,
            highest_percent=str(max(each["percent"] for each in mtus)),
            highest_mw=max(each["allocated_mw"] for each in mtus),
        )
        alike = defaultdict(list)
        for each in mtus:
            alike[
                f"{show(each['percent'])}%, or {each['allocated_mw']} MW. {each['reason']}"
            ].append(each["mtu"])
        lines = [
            f"The default is {show(rise.default_percent)}%.",
            *(f"{name_mtus(when)}: {text}" for text, when in alike.items()),
        ]
        audit.record(actor, rise, "notified", "The regulators were notified.")
        inbox.notify(
            actor,
            [*market.regulators(), border.start.tso, border.end.tso],
            str(rise),
            "\n".join(lines),
            about=rise,
        )


def runs_border(actor: Actor, border: ReserveBorder) -> bool:
    return actor.has(Role.TSO) and (actor.party.pk in border.tso_ids or market.operates(actor))


@operation(by=lambda actor, rise: runs_border(actor, rise.border))
def explain_rise(actor: Actor, rise: LimitRise, *, explanation: str) -> LimitRise:
    audit.record(actor, rise, "explained", f"Explained: {explanation}")
    inbox.notify(
        actor, market.regulators(), f"Why bids were short: {rise}", explanation, about=rise
    )
    return store(rise, explanation=explanation)


@operation(by=runs_border)
def raise_default(
    actor: Actor, border: ReserveBorder, *, first_day: date, reason: str
) -> ReserveBorder:
    faults, last, most = Faults(), border.defaults.last(), Settings().max_percent
    percent = border.latest_default_percent + STRUCTURAL_STEP
    if percent > most:
        faults.add(f"The default stops at {show(most)}% (Methodology, Art. 5(1)(c)).")
    elif not border.rises.filter(day__day__gte=last.first_day if last else date.min).exists():
        faults.add(
            f"This border has not needed more than {show(border.latest_default_percent)}% on any"
            " day (Methodology, Art. 5(1)(c))."
        )
    if first_day < (
        earliest := max(
            market.today(actor) + DAY + DEFAULT_LIMIT_NOTICE,
            last.first_day + DAY if last else date.min,
        )
    ):
        faults.add(
            "It takes two weeks' notice, to the clearing on the day before. The earliest trading"
            f" day is {show_day(earliest)}.",
            field="first_day",
        )
    store(
        DefaultLimit(
            border=border,
            first_day=first_day,
            percent=percent,
            announced_at=actor.now,
            reason=reason,
        ),
        faults,
    )
    title = f"The default limit from {border} rises to {show(percent)}% on {show_day(first_day)}"
    announce(actor, border, Announcement.Kind.DEFAULT_LIMIT, title, reason, first_day)
    return border
