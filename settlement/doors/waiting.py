"""What settlement puts on each role's home page."""

from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse

from core.actor import Actor
from core.links import link_to
from core.models import Role
from core.quantities import counted
from core.waiting import Waiting, waiting_list
from registry.models import DeliveryPeriod
from settlement.models import Exemption, PlannedCheck, Statement
from settlement.operations.costs import next_step
from settlement.queries.checks import exemptions, planned_checks
from settlement.queries.records import contracts_in
from settlement.queries.revenue import budgets, unsplit_borders
from settlement.queries.statements import lacking_a_period, unsettled_periods
from settlement.queries.statements import statements as seen_statements

_NOTICE = timedelta(days=90)


def _link(route: str, **query: object) -> str:
    return reverse(route, query=query)


def _for_operator(actor: Actor) -> Iterator[Waiting]:
    for outcome in unsplit_borders(actor).filter(revenue__gt=0):
        yield Waiting(
            f"Split the revenue from {outcome}", _link("revenuesplit-new", outcome=outcome.pk)
        )
    own = DeliveryPeriod.objects.filter(mechanism__operator=actor.party, check_terms=None)
    for period in own.filter(first_day__lte=actor.today + _NOTICE).select_related("mechanism"):
        if contracts_in(period).exists():
            link = _link("checkterms-new", period=period.pk)
            yield Waiting(f"Publish the terms of checks for {period}", link, period.first_day)
    yield from waiting_list(
        lacking_a_period(actor), "Add this year's period to {}, where contracts run"
    )
    for period, why in unsettled_periods(actor):
        yield Waiting(f"Settle {period} {why}", _link("settlementrun-new", period=period.pk))
    requests = exemptions(actor).filter(
        state=Exemption.State.REQUESTED, mechanism__operator=actor.party
    )
    yield from waiting_list(requests, "Decide: {}")
    overdue = seen_statements(actor).filter(
        state=Statement.State.OVERDUE, period__mechanism__operator=actor.party
    )
    if count := overdue.count():
        link = _link("statement-list", state=Statement.State.OVERDUE)
        yield Waiting(f"Pay or collect {counted(count, 'overdue statement')}", link)


def _for_costs(actor: Actor) -> Iterator[Waiting]:
    for budget in budgets(actor):
        if task := next_step(actor, budget):
            yield Waiting(f"{task}: {budget}", link_to(budget))


def waiting(actor: Actor) -> Iterator[Waiting]:
    if actor.has(Role.TSO):
        owed = planned_checks(actor).filter(cmu__control_area__tso=actor.party).order_by("due_at")
        for state in (PlannedCheck.State.OVERDUE, PlannedCheck.State.MISSING):
            rows = owed.filter(state=state)
            if first := rows.first():
                text = f"Report the results of {counted(rows.count(), f'{state} check')}"
                link = _link("plannedcheck-list", state=state)
                yield Waiting(text, link, first.due_at, first.mechanism.timezone)
    if actor.has(Role.PROVIDER):
        unpaid = seen_statements(actor).filter(amount__lt=0).exclude(state=Statement.State.PAID)
        yield from waiting_list(unpaid, "Pay the statement {}", due="due_on")
    if actor.has(Role.OPERATOR):
        yield from _for_operator(actor)
    if actor.has(Role.OPERATOR, Role.NRA):
        yield from _for_costs(actor)
