"""What settlement puts on each role's home page."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Q
from django.urls import reverse

from core.actor import Actor
from core.links import link_to
from core.models import Role
from core.quantities import counted
from core.waiting import Waiting, waiting_list
from registry.models import DeliveryPeriod
from settlement.models import PlannedCheck, SettlementDraft, Statement
from settlement.operations.costs import next_step
from settlement.queries.checks import exemptions_to_decide, planned_checks
from settlement.queries.money import account_statements, shares
from settlement.queries.records import contracts_in
from settlement.queries.revenue import borders_to_split, budgets, revenue_splits
from settlement.queries.sharing import BorderYear
from settlement.queries.statements import drafts, lacking_a_period, unsettled_periods
from settlement.queries.statements import statements as seen_statements
from settlement.rules.revenue import NO_STUDY

_NOTICE = timedelta(days=90)


def _link(route: str, **query: object) -> str:
    return reverse(route, query=query)


def _for_revenue(actor: Actor) -> Iterator[Waiting]:
    for border in borders_to_split(actor):
        if BorderYear(border).revenue:
            link = _link("revenuesplit-new", entry_capacity=border.pk)
            yield Waiting(f"Split the revenue from {border}", link)
    own = Q(entry_capacity__period__mechanism__operator=actor.party)
    for split in revenue_splits(actor).filter(own, is_current=True, contribution=None):
        if [each["article"] for each in split.conditions if not each["met"]] == [NO_STUDY.article]:
            yield Waiting(f"Determine again: {split}", link_to(split))
    ended = shares(actor).filter(own, entry_capacity__period__last_day__lt=actor.today)
    yield from waiting_list(ended.exclude(outstanding=0), "Pay or collect: {}")


def _for_operator(actor: Actor) -> Iterator[Waiting]:
    yield from _for_revenue(actor)
    own = DeliveryPeriod.objects.filter(mechanism__operator=actor.party, check_terms=None)
    for period in own.filter(first_day__lte=actor.today + _NOTICE).select_related("mechanism"):
        if contracts_in(period).exists():
            link = _link("checkterms-new", period=period.pk)
            yield Waiting(f"Publish the terms of checks for {period}", link, period.first_day)
    yield from waiting_list(
        lacking_a_period(actor), "Add this year's period to {}, where contracts run"
    )
    drafted = drafts(actor).filter(state=SettlementDraft.State.DRAFT)
    yield from waiting_list(drafted, "Issue or discard: {}")
    in_draft = set(drafted.values_list("period", flat=True))
    for period, why in unsettled_periods(actor):
        if period.pk not in in_draft:
            yield Waiting(f"Settle {period} {why}", _link("settlementrun-new", period=period.pk))
    yield from waiting_list(exemptions_to_decide(actor), "Decide: {}", query="state=requested")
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
        unpaid = account_statements(actor).filter(outstanding__lt=0)
        yield from waiting_list(unpaid, "Pay the statement of account: {}", due="due_on")
    if actor.has(Role.OPERATOR):
        yield from _for_operator(actor)
    if actor.has(Role.OPERATOR, Role.NRA):
        yield from _for_costs(actor)
