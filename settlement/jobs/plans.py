"""Bringing a period's plan of checks up to date. A plan only grows, and what lapses says why."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db.models import Q

from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.jobs import JobKind, Progress
from core.models import Job, Organisation
from core.operation import lock, store
from core.times import HOUR
from registry.models import Cmu
from settlement.models import CheckTerms, PlannedCheck
from settlement.models.checks import Method
from settlement.queries import records
from settlement.queries.records import contracts_in
from settlement.rules.commitments import Timeline
from settlement.rules.hours import Span, hours_of, touches
from settlement.rules.plan import draw

Cause = PlannedCheck.Cause


@dataclass
class Update:
    basis: str
    earlier_basis: str
    new: list[PlannedCheck] = field(default_factory=list)
    changed: list[PlannedCheck] = field(default_factory=list)


def basis_of(terms: CheckTerms) -> str:
    """A hash of all that the plan depends on."""
    period, span = terms.period, records.span_of_period(terms.period)
    basis = (
        [terms.months, terms.weekdays, terms.from_hour, terms.to_hour],
        [terms.minimum_checks, terms.method],
        list(contracts_in(period).order_by("pk").values_list("pk", "last_day")),
        records.stress_in(period.mechanism, span),
        dict(records.suspensions_in(span)),
        *period.mechanism.commitments.filter(cause="correction").values_list("pk")[:1],
    )
    return hashlib.sha256(repr(basis).encode()).hexdigest()


class _Planner:
    """Hours are numbered from the start of the period."""

    def __init__(self, terms: CheckTerms, now: datetime) -> None:
        self.terms, self.now, self.span = terms, now, records.span_of_period(terms.period)
        self.hours, reference = list(hours_of(self.span)), terms.reference()
        self.regular = {at for at, hour in enumerate(self.hours) if reference.holds_regularly(hour)}
        self.stress = self._touched(records.stress_in(terms.period.mechanism, self.span))
        suspensions = records.suspensions_in(self.span)
        self.suspended = {area: self._touched(spans) for area, spans in suspensions.items()}

    def _touched(self, spans: list[Span]) -> set[int]:
        return {at for at, hour in enumerate(self.hours) if touches(spans, hour)}

    def _number(self, hour: datetime) -> int:
        return min(max((hour - self.span.starts_at) // HOUR, 0), len(self.hours))

    def update(self, cmu: Cmu, timeline: Timeline, update: Update) -> None:
        terms, suspended = self.terms, self.suspended.get(cmu.control_area_id, set())
        known = {self._number(each.hour): each for each in terms.planned.filter(cmu=cmu)}
        owing = {
            at
            for span, _ in timeline.committed()
            for at in range(self._number(span.starts_at), self._number(span.ends_at))
        }
        open_hours = (self.regular & owing) - suspended
        # Markets keep records of the past, but a test needs a future.
        if terms.method == Method.ACTIVATION_TEST:
            open_hours = {at for at in open_hours if at in known or self.hours[at] > self.now}
        drawn = draw(terms.seed, str(cmu.code), open_hours, terms.minimum_checks, len(self.regular))
        needed = drawn | ((self.stress & owing) - suspended)
        for at in sorted(needed - known.keys()):
            due_at = max(self.hours[at] + HOUR, self.now) + timedelta(days=terms.deadline_days)
            cause = Cause.STRESS if at in self.stress else Cause.DRAWN
            update.new.append(
                PlannedCheck(terms=terms, cmu=cmu, hour=self.hours[at], cause=cause, due_at=due_at)
            )
        for at, planned in known.items():
            if at in suspended:
                why = "The market was suspended (Art. 18(8))."
            elif at not in owing:
                why = "The CMU owes nothing in this hour."
            elif at in needed or (planned.cause == Cause.DRAWN and at in self.regular):
                why = ""
            else:
                why = "No stress is announced for this hour, or it is outside the reference period."
            if why != planned.lapsed_because:
                planned.lapsed_because = why
                update.changed.append(planned)


def _compute(job: Job, progress: Progress) -> Update:
    terms = CheckTerms.objects.get(pk=job.parameters["terms"])
    update, planner = Update(basis_of(terms), terms.plan_basis), _Planner(terms, job.seen_at)
    contracted = Cmu.objects.filter(
        Q(pk__in=contracts_in(terms.period).values("cmu")) | Q(pk__in=terms.planned.values("cmu"))
    ).values("pk")
    timelines = records.timelines(contracted, terms.period.mechanism_id)
    cmus = list(Cmu.objects.filter(pk__in=contracted).order_by("pk"))
    for done, cmu in enumerate(cmus):
        if done % 20 == 0:
            progress(done / len(cmus), f"Planned {done:,} of {len(cmus):,} CMUs")
        planner.update(cmu, timelines[cmu.pk], update)
    return update


def _store(actor: Actor, job: Job, update: Update) -> CheckTerms:
    terms = lock(CheckTerms.objects.get(pk=job.parameters["terms"]))
    if terms.plan_basis != update.earlier_basis:
        raise Refused("Another job has updated the plan meanwhile.")
    PlannedCheck.objects.bulk_create(update.new, batch_size=1000)
    PlannedCheck.objects.bulk_update(update.changed, ["lapsed_because"], batch_size=500)
    store(terms, plan_basis=update.basis, planned_at=actor.now)
    # Providers read this history, so it gives no count.
    audit.record(actor, terms, "planned", "The plan was brought up to date.")
    by_area = Counter(each.cmu.control_area_id for each in update.new)
    for tso in Organisation.objects.filter(control_areas__in=by_area).distinct():
        count = sum(by_area[area.pk] for area in tso.control_areas.all())
        subject = f"{count:,} more checks are planned for {terms.period}"
        inbox.notify(Actor(actor.now), [tso], subject, "They are in your work list.", about=terms)
    return terms


PLAN = JobKind("plan_checks", _compute, _store, queue=Job.Queue.LONG)
