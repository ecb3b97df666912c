"""Where a trading day stands: each step, what is missing, and when it is due."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from functools import cached_property

from django.db.models import Q

from afrr.models import (
    Announcement,
    DayInput,
    FlowDomain,
    PriceFile,
    ReserveBorder,
    ReserveTerms,
    TradingDay,
    YearlyReport,
)
from afrr.queries import market
from afrr.queries.prices import reference_days
from afrr.rules import timetable
from afrr.rules.market import Direction
from afrr.rules.series import name_mtus
from afrr.rules.timetable import Lack, Step, end_of, midnight
from core.quantities import counted
from core.times import DAY, day_of, months_after, show_day, show_time

Kind = DayInput.Kind
_ONE_ROUND = timedelta(minutes=1)  # a periodic task comes within it, which is not late
# A place, a direction, the MTUs that need a figure, and the TSOs that can give it.
Need = tuple[str, str, Iterable[int], frozenset[int]]


class Progress:
    def __init__(self, day: TradingDay) -> None:
        self.day = day
        self._inputs = {each.key: each for each in day.inputs.all()}
        self._operator = frozenset({day.market.operator_id})

    @cached_property
    def _borders(self) -> list[ReserveBorder]:
        return list(market.borders_on(self.day.day))

    def _given(self, kind: Kind, needs: Iterable[Need]) -> tuple[datetime | None, tuple[Lack, ...]]:
        """When the last figure came, if all have, and those that have not."""
        times, lacks = [self.day.opened_at], []
        for place, direction, mtus, owed_by in needs:
            name = f"{place} {direction}".strip()
            if (given := self._inputs.get((kind, place, direction))) is None:
                lacks.append(Lack(f"{kind.label} of {name} is missing.", owed_by))
            elif gaps := [mtu for mtu in mtus if given.values[mtu - 1] is None]:
                lacks.append(
                    Lack(f"{kind.label} of {name} is missing in {name_mtus(gaps)}.", owed_by)
                )
            else:
                times.append(given.entered_at)
        return None if lacks else max(times), tuple(lacks)

    @property
    def demand(self) -> Step:
        mtus = range(1, self.day.mtus + 1)
        needs = (
            (zone.code, each.value, mtus, frozenset({zone.tso_id}))
            for zone in market.zones_on(self.day.day)
            for each in Direction
        )
        due_at = self.day.demand_due_at
        return Step(
            "demand", "Demand is published", "Rules 6(2)", due_at, *self._given(Kind.DEMAND, needs)
        )

    @property
    def capacity(self) -> Step:
        if self.day.terms.flow_based:
            return self._domain
        needs = (
            (str(each), "", range(1, self.day.mtus + 1), each.tso_ids) for each in self._borders
        )
        return Step(
            "capacity",
            "Capacities are given",
            "Methodology 5(1)",
            self.day.gate_closes_at,
            *self._given(Kind.CAPACITY, needs),
        )

    @property
    def _domain(self) -> Step:
        given = FlowDomain.objects.filter(day=self.day).defer("tables").first()
        zones, lack = {code for each in self._borders for code in each.codes}, ""
        if given is None:
            lack = "The flow-based domain is missing."
        elif lacking := sorted(zones - set(given.zones)):
            lack = f"The flow-based domain has no PTDFs for {', '.join(lacking)}. Upload it again."
        return Step(
            "capacity",
            "The flow-based domain is given",
            "Methodology 5(1)",
            self.day.gate_closes_at,
            given.entered_at if given and not lack else None,
            (Lack(lack, self._operator),) if lack else (),
            f"It has {counted(given.element_count, 'critical network element')}." if given else "",
        )

    @property
    def prices(self) -> Step:
        day, eve = self.day, self.day.day - DAY
        if day.is_cleared:
            used = dict(day.allocations.filter(mtu=1).values_list("border", "reference_day"))
            references = {each: used.get(each.pk) for each in self._borders}
        else:
            references = reference_days(day.day, self._borders)
        lacks = tuple(
            Lack(
                f"No earlier day has all the day-ahead prices of {' and '.join(each.codes)}.",
                each.tso_ids,
            )
            for each, reference in references.items()
            if not reference and each.start.code < each.end.code
        )
        older = sorted({each for each in references.values() if each and each != eve})
        note = ""
        if older:
            verb = "stood" if day.is_cleared else "would stand"
            note = (
                f"The prices of {show_day(eve)} are not complete, so those of"
                f" {' or '.join(map(show_day, older))} {verb} in for them."
            )
        done_at = None
        if not lacks and (day.closed_at or not older):
            last = max(filter(None, references.values()), default=eve)
            files = PriceFile.objects.filter(first_day__lte=last, last_day__gte=last)
            done_at = (
                files.filter(Q(stored_at__lte=day.cleared_at) if day.cleared_at else Q())
                .values_list("stored_at", flat=True)
                .first()
            )
            done_at = done_at or day.opened_at
        return Step(
            "prices",
            "Day-ahead prices are in",
            "Methodology 6(6)",
            day.gate_closes_at,
            done_at,
            lacks,
            note,
        )

    @property
    def lacks(self) -> list[Lack]:
        """Any of them stops the clearing."""
        return [*self.demand.lacks, *self.capacity.lacks, *self.prices.lacks]

    @property
    def use(self) -> Step:
        day, allocated = self.day, dict[int, list[int]]()
        for border, mtu in day.allocations.exclude(up_mw=0, down_mw=0).values_list("border", "mtu"):
            allocated.setdefault(border, []).append(mtu)
        needs = (
            (str(each), "", allocated[each.pk], each.tso_ids)
            for each in self._borders
            if each.pk in allocated
        )
        done_at, lacks = self._given(Kind.USE, needs)
        done_at = max(done_at, day.cleared_at) if done_at and day.cleared_at else None
        due_at = day.starts[0] + timetable.USE_WITHIN
        return Step(
            "use",
            "The use of the capacity is published",
            "Methodology 12(2)(a)",
            due_at,
            done_at,
            lacks,
        )

    @property
    def allocation(self) -> Step:
        day, due_at = self.day, self.day.allocation_due_at
        return Step(
            "allocation", "The allocation is published", "Methodology 12(1)", due_at, day.cleared_at
        )

    def of_the_day(self) -> Iterator[Step]:
        day, cleared_at = self.day, self.day.cleared_at
        opens_at = midnight(day.day - day.terms.opens_days_before * DAY)
        opens_at = max(opens_at, day.terms.published_at)
        is_prompt = day.opened_at - opens_at < _ONE_ROUND
        yield Step("open", "The gate opens", "", opens_at, opens_at if is_prompt else day.opened_at)
        if day.state == day.State.LAPSED:
            return
        yield from (self.demand, self.capacity, self.prices)
        yield Step(
            "gate",
            "The gate closes",
            "Rules 3(4)",
            day.gate_closes_at,
            day.closed_at and day.gate_closes_at,
        )
        failure: tuple[Lack, ...] = ()
        if day.job and day.has_failed:
            why = day.job.faults[0]["message"] if day.job.faults else "It was cancelled."
            failure = (Lack(f"The job did not finish. {why}", self._operator),)
        allocation = self.allocation
        yield Step(
            "cleared",
            "The day is cleared and checked",
            "Rules 7",
            allocation.due_at,
            cleared_at,
            () if cleared_at else failure,
        )
        # These come in the transaction that stores the result.
        yield Step(
            "notified",
            "Providers are notified",
            "Rules 3(6)",
            cleared_at and cleared_at + timetable.NOTIFIED_AFTER_CLEARING,
            cleared_at,
        )
        yield Step(
            "public",
            "Prices and accepted bids are published",
            "Rules 10(1)(a)",
            cleared_at and cleared_at + timetable.PUBLIC_AFTER_NOTICE,
            cleared_at,
        )
        yield from (allocation, use := self.use)
        yield Step(
            "benefit",
            "The estimated benefit is published",
            "Methodology 12(2)(b)",
            use.due_at,
            day.benefit_at,
            failure if cleared_at else (),
        )

    def notices(self) -> Iterator[Step]:
        """What had to be published well before this day."""
        day, terms = self.day.day - DAY, self.day.terms  # its gate and clearing are on the eve
        go_live = Announcement.objects.filter(kind=Announcement.Kind.GO_LIVE).last()
        lacks = () if go_live else (Lack("The operator has yet to announce it.", self._operator),)
        yield Step(
            "go_live",
            "The use of market-based allocation is announced",
            "Methodology 4",
            end_of(months_after(day, -timetable.GO_LIVE_MONTHS_AHEAD)),
            go_live.published_at if go_live else None,
            lacks,
        )
        yield Step(
            "algorithm",
            "The algorithm's description is published",
            "Rules 10(1)(b)",
            end_of(months_after(day, -timetable.ALGORITHM_MONTHS_AHEAD)),
            terms.algorithm_published_at,
        )
        yield Step(
            "gate_time",
            "The gate closure time is announced",
            "Rules 3(10)",
            end_of(day - timetable.GATE_TIME_NOTICE),
            terms.gate_announced_at,
        )
        raised = [
            limit
            for each in self._borders
            for limit in each.defaults.all()
            if limit.first_day <= self.day.day
        ]
        due_at = end_of(day - timetable.DEFAULT_LIMIT_NOTICE) if raised else self.day.gate_closes_at
        published_at = max(
            (each.announced_at for each in raised),
            default=min(self.day.opened_at, terms.published_at),
        )
        yield Step(
            "defaults",
            "The default limits are published",
            "Methodology 12(4)",
            due_at,
            published_at,
        )
        if report := next_report():
            yield report


def next_report() -> Step | None:
    if not (first := ReserveTerms.objects.last()):
        return None
    sent_at = (
        YearlyReport.objects.exclude(sent_at=None)
        .order_by("sent_at")
        .values_list("sent_at", flat=True)
        .last()
    )
    due = timetable.report_due(first.first_day, sent_at and day_of(sent_at, TradingDay.timezone))
    note = f"The last was sent on {show_time(sent_at, TradingDay.timezone)}." if sent_at else ""
    return Step(
        "report",
        "The next report goes to the regulators",
        "Methodology 12(5)",
        end_of(due),
        None,
        note=note,
    )
