"""The operator corrects its own slips: a prequalification, or an obligation that it recorded."""

from collections.abc import Iterator
from copy import copy
from datetime import date
from decimal import Decimal

from core import audit, inbox
from core.actor import Actor
from core.errors import Fault, Faults, Refused
from core.operation import faults_of, operation, store
from core.quantities import ZERO, show_mw
from core.queries import regulators_of
from core.times import show_day
from registry.models import Application, LocationalArea, Obligation, Trade, Unit
from registry.operations import restating, trades
from registry.operations.applications import is_its_operator, qualify
from registry.operations.ledger import Cause, Kinds, lock_plants, new_part_mw
from registry.operations.mechanisms import operates_period
from registry.operations.obligations import qualification_faults
from registry.queries.eligibility import admission_bars
from registry.queries.positions import Commitments, area_of, is_brought_in, owed_under, remaining
from registry.queries.positions.entries import profiles
from registry.rules.profile import NOTHING, Profile
from registry.signals import unit_can_offer_less

State = Application.State
FINAL = (State.ACCEPTED, State.REJECTED)
_RESULT = (
    *("state", "derating_factor", "new_capacity_mw", "qualified_mw", "existing_mw"),
    *("max_duration_years", "area", "is_clean"),
)


def _require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refused("Say why. Those concerned will see it.", field="reason")


@operation(by=is_its_operator, locks="period.mechanism")
def correct_prequalification(
    actor: Actor,
    application: Application,
    *,
    reason: str,
    derating_factor: Decimal | None,
    new_capacity_mw: Decimal,
    max_duration_years: int,
    area: LocationalArea | None,
    is_clean: bool,
    result: str = State.ACCEPTED,
) -> Application:
    """Change a final result. Its MW follow from its capacity as approved now."""
    _require_reason(reason)
    if application.state not in FINAL or result not in FINAL:
        raise Refused("Only a final result is corrected, to an acceptance or a rejection.")
    lock_plants([application.cmu_id])
    before, faults, cmu = copy(application), Faults(), application.cmu
    application.state, application.qualified_mw = result, None
    if result == State.ACCEPTED:
        application.new_capacity_mw, application.is_clean = new_capacity_mw, is_clean
        application.max_duration_years, application.area = max_duration_years, area
        qualify(application, derating_factor, faults)
        faults.raise_if_any()
    faults.extend(_result_faults(before, application))
    if not (
        changes := audit.changes(before, {name: getattr(application, name) for name in _RESULT})
    ):
        faults.add("This is the result that it has. For an uprated unit, the TSO approves first.")
    store(application, faults, reason=reason, decided_at=actor.now, open_to_review=False)

    outcome = (
        f"accepted for {show_mw(application.usable_mw)}" if result == State.ACCEPTED else result
    )
    audit.record(actor, application, "corrected", f"Corrected: {outcome}. {reason}", changes)
    told = [cmu.provider, cmu.control_area.tso, *regulators_of(application.period.mechanism.zone)]
    inbox.notify(actor, told, f"Corrected to {outcome}: {application}", reason, about=application)
    for obligation in _placed_by(before) if "area" in changes else ():
        restating.move_to_area(actor, obligation, area, reason)
    unit_can_offer_less.send(Unit, actor=actor, unit=cmu.units.first())
    return application


def _placed_by(result: Application) -> Iterator[Obligation]:
    """The obligations whose area is that result's. One that was brought in has any period."""
    period = result.period
    for each in result.cmu.obligations.filter(period__mechanism=period.mechanism_id):
        if each.period_id == period.pk or (
            each.days & period.days and is_brought_in(each) and area_of(each) == result.area
        ):
            yield each


def _result_faults(before: Application, after: Application) -> Iterator[Fault]:
    cmu, period = after.cmu, after.period
    if after.new_capacity_mw > max(cmu.capacity_mw, before.new_capacity_mw):
        yield Fault(f"The whole CMU has only {show_mw(cmu.capacity_mw)}.", "new_capacity_mw")
    if after.usable_mw > before.usable_mw:
        yield from map(Fault, admission_bars(cmu, period.mechanism, period.days))
    owed_mw = Commitments([cmu]).begun_in_mw(cmu, period)
    if after.usable_mw < min(owed_mw, before.usable_mw):
        yield Fault(
            f"It owes {show_mw(owed_mw)} under this result, and would qualify for"
            f" {show_mw(after.usable_mw)}. First correct, void or terminate that obligation."
        )


def cause_of(obligation: Obligation) -> str:
    return obligation.entries.earliest("pk").cause


def why_it_stands(obligation: Obligation) -> str:
    """Why the operator cannot correct or void it. Empty if it can."""
    if obligation.voided_at:
        return "It is void already."
    if obligation.is_terminated:
        return "It has been terminated. Reverse that first."
    if cause_of(obligation) == Cause.AWARD:
        return "It is an award of a published auction, so it can only be terminated."
    return ""


_on_an_obligation = operation(
    by=lambda actor, obligation: operates_period(actor, obligation.period), locks="period.mechanism"
)


def _begin(obligation: Obligation, reason: str) -> None:
    _require_reason(reason)
    if why := why_it_stands(obligation):
        raise Refused(why)
    source = obligation.taken_from
    lock_plants([obligation.cmu_id, *([source.cmu_id] if source else [])])


@_on_an_obligation
def correct_obligation(
    actor: Actor,
    obligation: Obligation,
    *,
    quantity_mw: Decimal,
    price: Decimal,
    first_day: date,
    last_day: date,
    origin: str,
    reason: str,
) -> Obligation:
    """Make it what it should have been. The next settlement states the difference."""
    _begin(obligation, reason)
    if obligation.taken_from_id:
        raise Refused("A trade is not corrected. Void it, and record it again.")
    before = copy(obligation)
    values = {"quantity_mw": quantity_mw, "first_day": first_day, "last_day": last_day}
    changes = audit.changes(obligation, values | {"origin": origin})
    if not changes and price == before.price:
        raise Refused("These are the figures that it has.")
    vars(obligation).update(values, price=price, origin=origin)
    if faults := faults_of(obligation):
        raise Refused(faults)
    after = _owed_once_corrected(before, obligation)
    restating.set_days(obligation, first_day, last_day)
    summary = (
        f"Corrected to {show_mw(quantity_mw)} from {show_day(first_day)} to {show_day(last_day)}"
        f"{', at another price' * (price != before.price)}. {reason}"
    )
    event = restating.announce(actor, obligation, "corrected", summary, changes, before.price)
    restating.restate(actor, obligation, after, event)
    if price != before.price:
        _pass_price_on(actor, obligation, before.price, reason)
    return obligation


def _owed_once_corrected(before: Obligation, after: Obligation) -> Kinds:
    """What would be owed under it, less what it has passed on. It is checked if that rises."""
    owed_now, days = remaining(before), after.days
    sold = profiles(before.entries.filter(trade__isnull=False), "is_new")  # negative MW
    total = Profile.flat(days, after.quantity_mw) + Profile.total(sold.values())
    if short := next((each for each, mw in total.spans() if mw < 0), None):
        raise Refused(
            f"More than that is passed on from {show_day(short.first)} to {show_day(short.last)}."
            " That trade must be undone first."
        )
    was_new_mw = (owed_under(before)[True] - sold.get(True, NOTHING)).most_mw()
    new_mw = (
        after.quantity_mw
        if was_new_mw == before.quantity_mw
        else min(was_new_mw, after.quantity_mw)
    )
    if cause_of(before) == Cause.RECORDING and not after.period.days.holds(days.first):
        raise Refused(f"It must begin within {after.period}.", field="first_day")
    if total.above(owed_now):
        new_mw = _checked_new_mw(after, new_mw)
    new = Profile.flat(days, new_mw).above(-sold.get(True, NOTHING)).capped_by(total)
    return {False: total - new, True: new}


def _checked_new_mw(obligation: Obligation, new_mw: Decimal) -> Decimal:
    """Check it as if it were entered now. Returns the part of it that is new capacity."""
    cmu, mechanism, days = obligation.cmu, obligation.period.mechanism, obligation.days
    others, faults = Commitments([cmu], but=obligation), Faults()
    faults.extend(map(Fault, others.conflicts(cmu, mechanism, days)))
    if cause_of(obligation) == Cause.RECORDING:
        application = cmu.applications.get(period=obligation.period)
        faults.extend(qualification_faults(obligation, application, others))
        new_mw = new_part_mw(obligation, application, others)
    elif (
        free_mw := cmu.capacity_mw - others.owed_mw(cmu, days, mechanism)
    ) < obligation.quantity_mw:
        message = f"Only {show_mw(max(free_mw, ZERO))} of its capacity are free on those days."
        faults.add(message, field="quantity_mw")
    faults.raise_if_any()
    return new_mw


def _pass_price_on(actor: Actor, source: Obligation, old_price: Decimal, reason: str) -> None:
    """Traded MW are paid at the contract's price (law MW 4)."""
    for bought in source.passed_on.filter(price=old_price).order_by("pk"):
        bought.price = source.price
        summary = f"Its price follows that of {source.reference}, which was corrected. {reason}"
        restating.announce(actor, bought, "corrected", summary, old_price=old_price)
        _pass_price_on(actor, bought, old_price, reason)


@_on_an_obligation
def void_obligation(actor: Actor, obligation: Obligation, *, reason: str) -> Obligation:
    """For one that should never have been recorded. Unlike a termination, it leaves no charge."""
    _begin(obligation, reason)
    if taken := [each.reference for each in obligation.passed_on.filter(voided_at=None)]:
        raise Refused(f"Part of it was passed on, as {', '.join(taken)}. Void that first.")
    if (source := obligation.taken_from) and source.is_terminated:
        raise Refused(f"Its source, {source.reference}, has been terminated. Reverse that first.")
    event = restating.announce(actor, obligation, "voided", f"Voided. {reason}")
    if source:
        restating.undo_trade(actor, source, obligation, event)
    else:
        restating.restate(actor, obligation, {False: NOTHING, True: NOTHING}, event)
    restating.strike_out(obligation, actor)
    for agreed in Trade.objects.filter(result=obligation):
        agreed.reason = reason
        trades.tell(actor, agreed, Trade.State.REJECTED, f"Voided by the operator. {reason}")
    return obligation
