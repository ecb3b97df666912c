"""The operator's terms of payment, and ending a contract early (Art. 24)."""

from datetime import date
from decimal import Decimal
from typing import Any

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, NotAllowed, Refused
from core.models import Organisation, Role
from core.operation import any_of, lock, operation, store
from core.quantities import ZERO, round_eur, show_eur
from core.queries import regulators_of
from core.tables.columns import CellError
from core.times import DAY, end_of_month, show_day
from registry.models import Mechanism, Obligation
from registry.operations.mechanisms import operates
from registry.operations.obligations import end_early
from registry.rules.participation import Days
from settlement.files.terms import parse_rate, rate_text
from settlement.models import PaymentTerms, Statement, Termination
from settlement.operations.plans import parties_to
from settlement.queries.records import contract_of
from settlement.queries.statements import absence_warnings
from settlement.rules.payments import Contract
from settlement.rules.terms import RateKind


@operation(by=any_of(Role.OPERATOR))
def publish_payment_terms(
    actor: Actor, /, *, mechanism: Mechanism, valid_from: date, reason: str = "", **values: Any
) -> PaymentTerms:
    """Terms from the same day as others replace those."""
    if not operates(actor, lock(mechanism)):
        raise NotAllowed
    faults = Faults()
    _read_rates(values, faults)
    if valid_from.day != 1 and not mechanism.periods.filter(first_day=valid_from).exists():
        faults.add("Give the first day of a month, or of a delivery period.", field="valid_from")
    current = mechanism.payment_terms.filter(is_current=True)
    replaced = current.filter(valid_from=valid_from).first()
    is_late = valid_from <= actor.today and current.filter(valid_from__lte=actor.today).exists()
    if (replaced or is_late) and not reason:
        faults.add("They replace terms that are published for those days. Say why.", field="reason")
    if replaced:
        store(replaced, is_current=False)
        audit.record(actor, replaced, "superseded", f"Replaced. {reason}")
    terms = PaymentTerms(mechanism=mechanism, valid_from=valid_from, published_at=actor.now)
    store(terms, faults, **values)
    audit.record(actor, terms, "published", f"Published. {reason}")
    periods = mechanism.periods.filter(last_day__gte=valid_from)
    told = [party for period in periods for party in parties_to(period)]
    inbox.notify(actor, told, f"Published: {terms}", reason, about=terms)
    if warnings := absence_warnings(terms, actor):
        subject = f"Never being available would pay under the {terms} (Art. 20(4))"
        inbox.notify(
            actor, regulators_of(mechanism.zone), subject, "\n".join(warnings), about=terms
        )
    return terms


def _read_rates(values: dict[str, Any], faults: Faults) -> None:
    """Each is rewritten in its one stored form."""
    for name in filter(values.get, ("rate", "planned_outage_rate")):
        try:
            rate = parse_rate(values[name])
        except CellError as error:
            faults.add(str(error), field=name)
            continue
        values[name] = rate_text(rate)
        if values.get("rate_kind") == RateKind.OF_ANNUAL_PRICE and rate > 1:
            faults.add(
                "An hour would cost more than a year's price. Is it in EUR per MWh?", field=name
            )


@operation(by=any_of(Role.OPERATOR))
def terminate(actor: Actor, *, obligation: Obligation, last_day: date, reason: str) -> Termination:
    """The next settlement states the fee, and takes back payments for later days (Art. 24(5))."""
    mechanism = obligation.period.mechanism
    if not operates(actor, mechanism):
        raise NotAllowed
    if lock(obligation).agreed_last_day:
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
