"""The operator records an obligation (Art. 27(2), 27(4))."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from core import inbox
from core.actor import Actor
from core.errors import Fault, Faults, Refused
from core.operation import faults_of, lock, operation
from core.quantities import counted, show_mw
from core.queries import regulators_of
from core.times import show_day, years_after
from registry.models import Application, Obligation
from registry.operations.applications import is_its_operator
from registry.operations.ledger import end_early, enter_obligations, lock_plants
from registry.queries.positions import Commitments
from registry.queries.trading import area_after, area_warnings, source_faults
from registry.signals import trade_to_be_recorded

__all__ = ["end_early", "enter_obligations", "record_obligation"]


@operation(by=is_its_operator, locks="period.mechanism")
def record_obligation(
    actor: Actor,
    application: Application,
    *,
    quantity_mw: Decimal,
    price: Decimal | None,
    first_day: date,
    last_day: date,
    origin: str,
    market: str = Obligation.Market.PRIMARY,
    taken_from: Obligation | None = None,
    accept_shortfall: bool = True,
) -> Obligation:
    """For an auction that ran elsewhere, or a secondary trade.

    Traded MW are paid at the contract's price. A trade's `price` is only put on record.
    """
    if application.state != Application.State.ACCEPTED:
        raise Refused("Only a CMU that was finally accepted can take on an obligation.")
    if last_day < first_day:
        raise Refused("The last day must not come before the first.", field="last_day")
    if (paid := taken_from.price if taken_from else price) is None:
        raise Refused("Give the price. Only a trade needs none.", field="price")
    draft = Obligation(
        cmu=application.cmu,
        period=application.period,
        quantity_mw=quantity_mw,
        price=paid,
        agreed_price=price if taken_from else None,
        first_day=first_day,
        last_day=last_day,
        market=market,
        taken_from=taken_from,
        origin=origin,
    )
    return enter_checked(actor, draft, application, accept_shortfall=accept_shortfall)


def enter_checked(
    actor: Actor, draft: Obligation, application: Application | None, *, accept_shortfall: bool
) -> Obligation:
    """Check one obligation and enter it. A contract that follows its plant has no application."""
    source, mechanism, faults = draft.taken_from, draft.period.mechanism, Faults()
    lock_plants([draft.cmu_id, *([lock(source).cmu_id] if source else [])])
    faults.extend(faults_of(draft, exclude=("starts_at", "ends_at")))
    if application:
        faults.extend(qualification_faults(draft, application))
    if source:
        found = source_faults(source, draft.cmu, mechanism, draft.days, draft.quantity_mw)
        answers = trade_to_be_recorded.send(Obligation, seller=source, days=draft.days)
        objections = [*found, *(str(answer) for _, answer in answers if answer)]
        faults.extend(Fault(each, "taken_from") for each in objections)
    faults.raise_if_any()
    if source:
        area = area_after(source, draft.cmu, application)
        draft.warning = " ".join(area_warnings(source, area, draft.days, draft.quantity_mw))
    if draft.warning and not accept_shortfall:
        raise Refused(f"{draft.warning} Confirm that you accept this.", field="accept_shortfall")
    enter_obligations(actor, [draft])
    if draft.warning:
        subject = f"A trade takes an area of {mechanism} below its requirement"
        inbox.notify(actor, regulators_of(mechanism.zone), subject, draft.warning, about=draft)
    return draft


def qualification_faults(
    draft: Obligation, application: Application, owed: Commitments | None = None
) -> Iterator[Fault]:
    """Why an obligation is more than its CMU was qualified for."""
    period, years, source = application.period, application.max_duration_years, draft.taken_from
    is_long = draft.last_day > period.last_day
    if is_long and draft.last_day >= years_after(period.first_day, years):
        yield Fault(f"It may last {counted(years, 'year')} from the start of {period}.", "last_day")
    if not period.days.holds(draft.first_day):
        yield Fault(f"It must begin within {period}.", "first_day")
    # What the seller owes is no hindrance to a buyer with the same units: the sum stays the same.
    owed = owed or Commitments([draft.cmu])
    room = owed.room(application, draft.days, source.cmu if source else None)
    if draft.quantity_mw > room.total_mw:
        message = f"Only {show_mw(room.total_mw)} of its qualified capacity are free on those days."
        yield Fault(message, "quantity_mw")
    elif not source and draft.quantity_mw > room.new_mw and _outlasts_a_year(draft):
        yield Fault(
            f"Only {show_mw(room.new_mw)} of it are new capacity with no contract. Existing"
            f" capacity is contracted for one year, up to {show_day(period.last_day)}.",
            "quantity_mw",
        )


def _outlasts_a_year(draft: Obligation) -> bool:
    period = draft.period
    return draft.last_day > period.last_day and draft.last_day >= years_after(period.first_day, 1)
