"""A TSO's budget for a mechanism abroad, the two NRAs' agreement, and its recovery (Art. 3)."""

from decimal import Decimal
from typing import Any

from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import Organisation, Role
from core.operation import any_of, operation, store
from core.quantities import show_eur
from core.queries import regulators_of
from registry.models import DeliveryPeriod
from registry.operations.mechanisms import operates_period
from settlement.models import Account, CostBudget, Posting, PostingLine
from settlement.operations.ledger import Journal
from settlement.rules.costs import Borne


def is_home_nra(actor: Actor, budget: CostBudget) -> bool:
    return actor.has(Role.NRA) and actor.country == budget.tso.country


def is_host_nra(actor: Actor, budget: CostBudget) -> bool:
    regulators = regulators_of(budget.period.mechanism.zone)
    return actor.has(Role.NRA) and regulators.filter(pk=actor.party.pk).exists()


def next_step(actor: Actor, budget: CostBudget) -> str | None:
    """What Art. 3 now asks of this actor, if anything."""
    is_home, is_host = is_home_nra(actor, budget), is_host_nra(actor, budget)
    if not (borne := budget.borne):
        return "Agree an amount" if is_home or is_host else None
    if is_host and not budget.coverage:
        return "Specify the coverage"
    if is_home and budget.actual and borne.recoverable_at_home and budget.allowed_at_home is None:
        return "Decide on the rest"
    is_owed = budget.coverage and budget.reimbursed < borne.by_mechanism
    return "Reimburse" if is_owed and operates_period(actor, budget.period) else None


def _tell(actor: Actor, budget: CostBudget, action: str, summary: str, **values: Any) -> CostBudget:
    changes = audit.changes(budget, values) if budget.pk else {}
    store(budget, **values)
    audit.record(actor, budget, action, summary, changes)
    mechanism = budget.period.mechanism
    home = Organisation.objects.nras_of(budget.tso.country)
    told = [budget.tso, mechanism.operator, *home, *regulators_of(mechanism.zone)]
    inbox.notify(actor, told, f"{budget}: {action}", summary, about=budget)
    return budget


def _agreed(budget: CostBudget) -> Borne:
    if not budget.borne:
        raise Refused("The two NRAs have not agreed an amount yet (Art. 3(3)).")
    return budget.borne


def _require_open(budget: CostBudget) -> None:
    if budget.agreed is not None:
        raise Refused("The two NRAs have agreed an amount already.")


@operation(by=any_of(Role.TSO))
def notify_budget(actor: Actor, /, *, period: DeliveryPeriod, **values: Any) -> CostBudget:
    mechanism = period.mechanism
    is_abroad = not regulators_of(mechanism.zone).filter(country=actor.country).exists()
    if not (
        is_abroad and actor.party.control_areas.filter(zone__in=mechanism.entry_zones()).exists()
    ):
        raise Refused(f"{mechanism} takes no foreign capacity from your area.", field="period")
    budget = CostBudget(tso=actor.party, period=period, **values)
    return _tell(actor, budget, "budgeted", f"Budgeted {show_eur(budget.budget)} (Art. 3(2)).")


_by_its_tso = operation(by=lambda actor, budget: actor.acts_as(Role.TSO, budget.tso_id))


@_by_its_tso
def revise_budget(actor: Actor, budget: CostBudget, /, **values: Any) -> CostBudget:
    _require_open(budget)
    summary = "Revised. The NRAs state their amounts anew."
    return _tell(actor, budget, "revised", summary, **values, by_home_nra=None, by_host_nra=None)


@operation(
    by=lambda actor, budget: is_home_nra(actor, budget) or is_host_nra(actor, budget),
    does_task=True,
)
def state_amount(actor: Actor, budget: CostBudget, *, amount: Decimal, opinion: str) -> CostBudget:
    """It is agreed once both NRAs have stated the same (Art. 3(3))."""
    _require_open(budget)
    if amount > budget.budget:
        raise Refused(f"The budget is only {show_eur(budget.budget)}.", field="amount")
    if is_home_nra(actor, budget):
        values, other = {"by_home_nra": amount, "home_opinion": opinion}, budget.by_host_nra
    else:
        values, other = {"by_host_nra": amount}, budget.by_home_nra
    action = "agreed" if amount == other else "amount stated"
    summary = f"{'Agreed' if amount == other else 'Stated'} {show_eur(amount)}. {opinion}"
    return _tell(actor, budget, action, summary, **values)


@operation(by=is_host_nra, does_task=True)
def specify_coverage(actor: Actor, budget: CostBudget, *, coverage: str) -> CostBudget:
    """After the home NRA's opinion, which it gave with its amount (Art. 3(4))."""
    _agreed(budget)
    return _tell(actor, budget, "coverage specified", f"Coverage: {coverage}", coverage=coverage)


@_by_its_tso
def report_actual(actor: Actor, budget: CostBudget, *, actual: Decimal) -> CostBudget:
    if budget.allowed_at_home is not None:
        raise Refused("Your NRA has decided on the rest already.")
    if actual < budget.reimbursed:
        raise Refused(
            f"{show_eur(budget.reimbursed)} have been reimbursed already.", field="actual"
        )
    return _tell(actor, budget, "costs reported", f"Incurred {show_eur(actual)}.", actual=actual)


@operation(by=lambda actor, budget: operates_period(actor, budget.period), locks="period.mechanism")
def reimburse(actor: Actor, budget: CostBudget, *, amount: Decimal) -> CostBudget:
    left = _agreed(budget).by_mechanism - budget.reimbursed
    if not budget.coverage:
        raise Refused("Your NRA has not specified how these costs are covered (Art. 3(4)).")
    if not 0 < amount <= left:
        raise Refused(f"Give an amount above 0, and at most {show_eur(left)}.", field="amount")
    summary = f"Reimbursed {show_eur(amount)}."
    _tell(actor, budget, "reimbursed", summary, reimbursed=budget.reimbursed + amount)
    _post_reimbursement(actor, budget, amount)
    return budget


def _post_reimbursement(actor: Actor, budget: CostBudget, amount: Decimal) -> None:
    """The TSO is credited with the costs, and paid, in one posting."""
    journal = Journal(actor, budget.period.mechanism_id)
    account, kinds = journal.account(Account.Kind.TSO, budget.tso_id), PostingLine.Kind
    costs = PostingLine(account=account, kind=kinds.COSTS, amount=amount)
    payment = PostingLine(account=account, kind=kinds.PAYMENT, amount=-amount)
    lines = [
        *journal.against(Account.Kind.OPERATOR, [costs]),
        *journal.against(Account.Kind.BANK, [payment]),
    ]
    event = audit.history(actor, budget).latest("pk")
    text = f"{budget}: {show_eur(amount)}"
    journal.post(Posting.Kind.REIMBURSEMENT, text, lines, event, budget=budget)
    journal.save()


@operation(by=is_home_nra, does_task=True)
def allow_recovery(actor: Actor, budget: CostBudget, *, amount: Decimal, means: str) -> CostBudget:
    """Of the rest, what it finds reasonable, efficient and proportionate (Art. 3(5))."""
    rest = _agreed(budget).recoverable_at_home
    if budget.actual is None:
        raise Refused("The TSO has not reported the costs that it incurred.")
    if amount > rest:
        raise Refused(f"Only {show_eur(rest)} are left for it to recover.", field="amount")
    summary = f"Allowed {show_eur(amount)} at home. {means}"
    return _tell(
        actor, budget, "recovery allowed", summary, allowed_at_home=amount, means_at_home=means
    )
