"""Law MW 7: a past hour is judged by the data that held in it."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from django.db.models import F, Max

from books.laws.days import in_mw, kw
from books.laws.rows import CERTAINLY_BEFORE, Breach, Rows
from books.models import Upgrade
from registry.models import CommitmentEntry
from settlement.models import AvailabilityCheck


def _capacity_kw(approvals: list[tuple[float, int]], hour: datetime) -> int:
    start = hour.timestamp()
    before = [size for at, size in approvals if at <= start] or [approvals[0][1]]
    return max([before[-1], *(size for at, size in approvals if start < at < start + 3600)])


def results_fit_their_hour(rows: Rows) -> Iterator[Breach]:
    """No check has found more than the plant had in that hour."""
    current = rows.mechanism.checks.filter(is_current=True).order_by()
    last_inherited = Upgrade.objects.aggregate(last=Max("last_check", default=0))["last"]
    for cmu, most_mw in current.values_list("cmu").annotate(most=Max("available_mw")):
        units = [rows.approvals[eic] or [(0.0, 0)] for eic in rows.eics[cmu]]
        least_kw = sum(min(size for _, size in own) for own in units)
        if kw(most_mw) <= least_kw:
            continue
        high = current.filter(cmu=cmu, available_mw__gt=Decimal(least_kw) / 1000)
        wrong = [
            (pk, hour, kw(mw), size_kw)
            for pk, hour, mw in high.values_list("pk", "hour", "available_mw").iterator()
            if kw(mw) > (size_kw := sum(_capacity_kw(own, hour) for own in units))
        ]
        if wrong:
            pk, hour, found_kw, size_kw = max(wrong)
            yield Breach(
                "MW 7",
                f"{rows.codes[cmu]} was found with {in_mw(found_kw)} at {hour:%Y-%m-%d %H:%M} UTC,"
                f" when it had {in_mw(size_kw)}. Hours like it: {len(wrong):,}.",
                pk <= last_inherited,
            )


def trades_leave_lacks(rows: Rows) -> Iterator[Breach]:
    """No trade was entered over an hour in which its seller had been found lacking."""
    sold = rows.mechanism.commitments.filter(cause="trade", change_mw__lt=0)
    backdated = sold.filter(starts_at__lt=F("entered_at"))
    told = set()
    for entry in backdated.order_by("pk"):
        if entry.trade_id not in told and (hour := _lack_before(rows, entry)):
            told.add(entry.trade_id)
            yield Breach(
                "MW 7",
                f"OBL-{entry.trade_id:06} relieves {rows.codes[entry.cmu_id]} of"
                f" {hour:%Y-%m-%d %H:%M} UTC, in which it had been found lacking.",
                entry.is_inherited,
            )


def _lack_before(rows: Rows, trade: CommitmentEntry) -> datetime | None:
    plant = rows.plant(trade.cmu_id)
    before = CommitmentEntry.objects.filter(cmu__in=plant, pk__lt=trade.pk)
    entries = list(before.exclude(trade=trade.trade_id))
    checks = AvailabilityCheck.objects.filter(
        cmu__in=plant,
        is_current=True,
        hour__gte=trade.starts_at,
        hour__lt=trade.ends_at,
        reported_at__lt=trade.entered_at - CERTAINLY_BEFORE,
    )
    for cmu, mechanism, hour, mw in checks.values_list("cmu", "mechanism", "hour", "available_mw"):
        running = [each for each in entries if each.starts_at <= hour < each.ends_at]
        own = (e.change_mw for e in running if (e.cmu_id, e.mechanism_id) == (cmu, mechanism))
        if sum(own) > 0 and mw < sum(each.change_mw for each in running):
            return hour
    return None
