"""The operator's terms of checks, and the plan that follows from them (Art. 17(2), 18)."""

import secrets
from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, NotAllowed, Refused
from core.models import Job, Organisation, Role
from core.operation import any_of, lock, operation, store
from core.quantities import counted
from core.queries import regulators_of
from core.times import HOUR
from registry.models import DeliveryPeriod
from registry.operations.mechanisms import operates_period
from settlement.jobs import PLAN
from settlement.jobs.plans import basis_of
from settlement.models import AvailabilityCheck, CheckTally, CheckTerms, PlannedCheck
from settlement.operations.results import lock_cmus
from settlement.operations.tallies import recounting
from settlement.queries.checks import with_state
from settlement.queries.records import contracts_in, span_of_period
from settlement.rules.hours import hours_of

_FOLLOWED_AFTER_ITS_END = timedelta(days=400)


def parties_to(period: DeliveryPeriod) -> list[Organisation]:
    """The providers with contracts in it, the TSOs that check them, and the NRA."""
    contracts = contracts_in(period)
    found = Organisation.objects.filter(
        Q(pk__in=contracts.values("cmu__provider"))
        | Q(pk__in=contracts.values("cmu__control_area__tso"))
    )
    return [*found, *regulators_of(period.mechanism.zone)]


def _save(actor: Actor, terms: CheckTerms, action: str, values: dict[str, Any]) -> CheckTerms:
    for name in ("months", "weekdays"):
        if name in values:
            values[name] = sorted(set(map(int, values[name])))
    changes = audit.changes(terms, values) if terms.pk else {}
    store(terms, **values)
    count = sum(map(terms.reference().holds, hours_of(span_of_period(terms.period))))
    if count < terms.minimum_checks:
        raise Refused(f"The reference period has only {count} hours.", field="minimum_checks")
    summary = (
        f"{action.capitalize()}: at least {counted(terms.minimum_checks, 'check')} in"
        f" {terms.reference_text}."
    )
    audit.record(actor, terms, action, summary, changes)
    inbox.notify(actor, parties_to(terms.period), f"{terms}: terms {action}", summary, about=terms)
    _plan(actor, terms)
    return terms


@operation(by=any_of(Role.OPERATOR))
def publish_check_terms(actor: Actor, /, *, period: DeliveryPeriod, **values: Any) -> CheckTerms:
    if not operates_period(actor, period):
        raise NotAllowed
    _adopt_early_results(period)
    return _save(actor, CheckTerms(period=period, seed=secrets.token_hex(16)), "published", values)


def _adopt_early_results(period: DeliveryPeriod) -> None:
    """A long contract's results may have come before their period was defined."""
    span, early = span_of_period(period), Q(mechanism=period.mechanism_id, period=None)
    cmus = list(CheckTally.objects.filter(early).values_list("cmu", flat=True))
    lock_cmus(cmus)
    with recounting(cmus, span):
        AvailabilityCheck.objects.filter(
            early, cmu__in=cmus, hour__gte=span.starts_at, hour__lt=span.ends_at
        ).update(period=period)


_by_its_operator = operation(by=lambda actor, terms: operates_period(actor, terms.period))


@_by_its_operator
def change_check_terms(actor: Actor, terms: CheckTerms, /, **values: Any) -> CheckTerms:
    """The seed stays, so that changing the terms is no way to draw again."""
    if actor.now >= span_of_period(terms.period).starts_at:
        faults = Faults()
        for name in ("months", "weekdays", "from_hour", "to_hour"):
            old, new = getattr(terms, name), values.get(name, getattr(terms, name))
            if old != (sorted(map(int, new)) if isinstance(old, list) else new):
                faults.add("The reference period is fixed once delivery has begun.", field=name)
        faults.raise_if_any()
    return _save(actor, terms, "changed", values)


def _plan(actor: Actor, terms: CheckTerms) -> None:
    """The caller holds the terms' lock. If a job is at work, the periodic task comes after it."""
    just_failed = Q(state=Job.State.FAILED, finished_at__gt=actor.now - HOUR)
    jobs = Job.objects.filter(Q(finished_at=None) | just_failed, kind=PLAN.name)
    if not jobs.filter(parameters__terms=terms.pk).exists():
        title, owner = f"Plan the checks of {terms.period}", terms.period.mechanism.operator
        PLAN.start(Actor(actor.now), title, {"terms": terms.pk}, owner=owner)


def update_plans(now: datetime) -> None:
    """After new contracts, trades, stress events and suspensions, none of which know of plans."""
    followed = CheckTerms.objects.filter(
        period__last_day__gte=(now - _FOLLOWED_AFTER_ITS_END).date()
    )
    for terms in followed.select_related("period__mechanism__zone"):
        if basis_of(terms) != terms.plan_basis:
            with transaction.atomic():
                _plan(Actor(now), lock(terms))


@transaction.atomic
def remind_of_overdue_results(now: datetime) -> None:
    """Once for each result, to the TSO that owes it and to the operator."""
    fresh = with_state(PlannedCheck.objects.filter(reminded=False, due_at__lt=now), now)
    overdue = fresh.filter(state=PlannedCheck.State.OVERDUE)
    concerned = defaultdict(list)
    for planned in overdue.select_related(
        "cmu__control_area__tso", "terms__period__mechanism__operator"
    ):
        for party in {planned.cmu.control_area.tso, planned.mechanism.operator}:
            concerned[party].append(planned)
    for party, own in concerned.items():
        body = "A missing result counts neither as zero MW nor as available (Art. 17(3))."
        subject = f"Results are overdue for {counted(len(own), 'check')}"
        inbox.notify(Actor(now), [party], subject, body, about=own[0])
    reminded = {each.pk: each for own in concerned.values() for each in own}.values()
    for planned in reminded:
        planned.reminded = True
    PlannedCheck.objects.bulk_update(reminded, ["reminded"], batch_size=500)
    audit.record_all(
        audit.event(Actor(now), each, "overdue", "It is overdue.") for each in reminded
    )
