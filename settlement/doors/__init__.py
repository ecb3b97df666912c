"""The pages and API of settlement."""

from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse

from core.actor import Actor
from core.links import link_to
from core.models import Role
from core.sections import Section
from core.waiting import Waiting, waiting_list
from registry.models import DeliveryPeriod
from registry.operations.mechanisms import operates_period
from settlement.doors import checks, costs, revenue, statements
from settlement.models import Exemption, PlannedCheck, Statement
from settlement.operations.costs import is_home_nra, is_host_nra
from settlement.queries.checks import exemptions, planned_checks
from settlement.queries.revenue import budgets, unsplit_borders
from settlement.queries.statements import contracts_in, lacking_a_period, unsettled_periods
from settlement.queries.statements import statements as seen_statements

_NOTICE = timedelta(days=90)


def _link(route: str, **query: object) -> str:
    return reverse(route, query=query)


def _of_operator(actor: Actor) -> Iterator[Waiting]:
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
        yield Waiting(f"Pay or collect {count:,} overdue statement(s)", link)


def _of_costs(actor: Actor) -> Iterator[Waiting]:
    for budget in budgets(actor):
        home, host, borne = is_home_nra(actor, budget), is_host_nra(actor, budget), budget.borne
        if not borne:
            task = "Agree an amount" * (home or host)
        elif host and not budget.coverage:
            task = "Specify the coverage"
        elif (
            home and budget.actual and borne.recoverable_at_home and budget.allowed_at_home is None
        ):
            task = "Decide on the rest"
        else:
            pays = operates_period(actor, budget.period) and budget.reimbursed < borne.by_mechanism
            task = "Reimburse" if pays and budget.coverage else ""
        if task:
            yield Waiting(f"{task}: {budget}", link_to(budget))


def _waiting(actor: Actor) -> Iterator[Waiting]:
    if actor.has(Role.TSO):
        owed = planned_checks(actor).filter(cmu__control_area__tso=actor.party).order_by("due_at")
        for state in (PlannedCheck.State.OVERDUE, PlannedCheck.State.MISSING):
            rows = owed.filter(state=state)
            if first := rows.first():
                text = f"Report {rows.count():,} {state} result(s) of checks"
                link = _link("plannedcheck-list", state=state)
                yield Waiting(text, link, first.due_at, first.mechanism.timezone)
    if actor.has(Role.PROVIDER):
        unpaid = seen_statements(actor).filter(amount__lt=0).exclude(state=Statement.State.PAID)
        yield from waiting_list(unpaid, "Pay the statement {}", due="due_on")
    if actor.has(Role.OPERATOR):
        yield from _of_operator(actor)
    if actor.has(Role.OPERATOR, Role.NRA):
        yield from _of_costs(actor)


SECTIONS = (
    Section("Availability", checks.RESOURCES),
    Section("Settlement", (*statements.RESOURCES, revenue.SPLITS, costs.BUDGETS), waiting=_waiting),
)
