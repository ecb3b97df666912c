"""The operator's terms of payment (Art. 24)."""

from datetime import date
from typing import Any

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, NotAllowed
from core.models import Role
from core.operation import any_of, lock, operation, store
from core.queries import regulators_of
from core.tables.columns import CellError
from registry.models import Mechanism
from registry.operations.mechanisms import operates
from settlement.files.terms import parse_rate, rate_text
from settlement.models import PaymentTerms
from settlement.operations.plans import parties_to
from settlement.queries.statements import absence_warnings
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
    _complete_option(mechanism, values, faults)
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


def _complete_option(mechanism: Mechanism, values: dict[str, Any], faults: Faults) -> None:
    """A reliability option goes by the mechanism's own zone, unless it names another."""
    if values.get("strike_price") is not None:
        values["reference_zone"] = values.get("reference_zone") or mechanism.zone
        return
    for name in ("reference_zone", "foreign_at_own_price", "annual_payback_limit"):
        if values.get(name) is not None and values[name] is not False:
            faults.add("It needs a strike price.", field=name)
