"""Ending a contract early, for a fee (Art. 24(5))."""

from datetime import date
from decimal import Decimal

from core import audit, inbox
from core.actor import Actor
from core.errors import NotAllowed, Refused
from core.models import Organisation, Role
from core.operation import any_of, lock, operation, store
from core.quantities import ZERO, round_eur, show_eur
from core.queries import regulators_of
from core.times import DAY, end_of_month, show_day
from registry.models import CommitmentEntry, Obligation
from registry.operations.border_book import lock_ledger
from registry.operations.ledger import end_early, lock_plants
from registry.operations.mechanisms import operates
from registry.operations.restating import resume
from registry.queries.positions import same_plant
from registry.rules.participation import Days
from settlement.models import AvailabilityCheck, Statement, Termination
from settlement.queries.records import contract_of
from settlement.rules.payments import Contract


@operation(by=any_of(Role.OPERATOR))
def terminate(actor: Actor, *, obligation: Obligation, last_day: date, reason: str) -> Termination:
    """The next settlement states the fee, and takes back payments for later days (Art. 24(5))."""
    mechanism = obligation.period.mechanism
    if not operates(actor, mechanism):
        raise NotAllowed
    lock_ledger(mechanism.pk)
    lock_plants([obligation.cmu_id])
    if lock(obligation).voided_at:
        raise Refused("It is void.", field="obligation")
    if obligation.agreed_last_day:
        raise Refused("It has been terminated already.", field="obligation")
    if not obligation.first_day - DAY <= last_day < obligation.last_day:
        span = (show_day(day - DAY) for day in (obligation.first_day, obligation.last_day))
        raise Refused(f"Give a day from {' to '.join(span)}.", field="last_day")
    final_day = max(last_day, obligation.first_day)
    terms = mechanism.payment_terms.filter(is_current=True, valid_from__lte=final_day).first()
    periods = mechanism.periods.filter(first_day__lte=final_day, last_day__gte=final_day)
    if not (terms and periods.exists()):
        raise Refused(
            f"Define a delivery period and terms of payment for {show_day(final_day)} first."
        )
    contract = contract_of(obligation)
    cancelled = Days(last_day + DAY, obligation.last_day)
    undue = _undue(obligation, contract, last_day)
    termination = store(
        Termination(obligation=obligation, last_day=last_day, reason=reason, decided_at=actor.now),
        agreed_fee=round_eur(
            terms.termination_fee_per_mw * contract.mw_days(cancelled) / len(cancelled)
        ),
        undue=undue,
    )
    end_early(actor, obligation, last_day, reason)
    _keep_results_as_judged(obligation)
    summary = (
        f"It ends after {show_day(last_day)}, with a fee of at least"
        f" {show_eur(termination.agreed_fee + undue)}. {reason}"
    )
    audit.record(actor, termination, "decided", summary)
    cmu = obligation.cmu
    home = Organisation.objects.nras_of(cmu.control_area.country)
    told = [cmu.provider, *regulators_of(mechanism.zone), *home]
    inbox.notify(actor, told, str(termination), summary, about=termination)
    return termination


@operation(
    by=lambda actor, termination: operates(actor, termination.contract.period.mechanism),
    locks="contract.period.mechanism",
)
def reverse_termination(actor: Actor, termination: Termination, *, reason: str) -> Termination:
    """The contract runs as agreed again. The next settlement pays its days, and returns the fee."""
    if not (obligation := termination.obligation):
        raise Refused("It has been reversed already.")
    if not reason.strip():
        raise Refused("Say why. Those concerned will see it.", field="reason")
    lock_plants([obligation.cmu_id])
    resume(actor, lock(obligation), reason)
    audit.record(actor, termination, "reversed", f"Reversed. {reason}")
    # The one-to-one field is not `blank`, since a new termination needs its contract.
    Termination.objects.filter(pk=termination.pk).update(
        obligation=None, reinstated=obligation, reversed_at=actor.now
    )
    obligation.refresh_from_db()
    return lock(termination)


def _keep_results_as_judged(obligation: Obligation) -> None:
    """The plant's results for the cancelled days keep the commitments that held then (EUR 2)."""
    entries = obligation.entries.filter(cause=CommitmentEntry.Cause.TERMINATION, reversals=None)
    if first := entries.order_by("pk").first():
        AvailabilityCheck.objects.filter(
            cmu__in=same_plant([obligation.cmu_id]),
            hour__gte=obligation.ends_at,
            hour__lt=obligation.agreed_ends_at,
            judged_before_entry=None,
        ).update(judged_before_entry=first.pk)


def _undue(obligation: Obligation, contract: Contract, last_day: date) -> Decimal:
    """What statements have granted as payment for days after the last."""
    stated = Statement.objects.filter(
        obligation=obligation, correction=None, first_day__gte=last_day.replace(day=1)
    )
    undue = ZERO
    for each in stated.select_related("period"):
        days = Days(each.first_day, min(end_of_month(each.first_day), last_day)) & each.period.days
        undue += max(each.capacity_payment - contract.payment(days), ZERO)
    return undue
