"""Secondary trades: the seller proposes, the buyer accepts, and the operator records."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from core.actor import Actor
from core.errors import Fault, Faults, Refused
from core.operation import faults_of, operation
from core.quantities import show_mw
from core.times import DAY, day_of, show_day
from registry.models import Application, Cmu, DeliveryPeriod, Obligation, PlantSale, Trade
from registry.operations.applications import take_over
from registry.operations.deals import advance, is_rejected, require_choice, require_state
from registry.operations.mechanisms import operates_period
from registry.operations.obligations import enter_checked, qualification_faults
from registry.operations.units import provides
from registry.queries.positions import Commitments, is_brought_in, remaining
from registry.queries.trading import buyers_application, source_faults
from registry.rules.participation import Days
from registry.rules.profile import Profile

State = Trade.State
_LEDGER = "obligation.period.mechanism"


def tell(actor: Actor, trade: Trade, state: str, summary: str) -> Trade:
    """The operator hears of a trade once both providers have agreed."""
    source = trade.obligation
    told = [source.cmu.provider, trade.buyer.provider]
    if State.ACCEPTED in (state, trade.state):
        told.append(source.period.mechanism.operator)
    return advance(actor, trade, told, state, summary)


def tomorrow(actor: Actor, obligation: Obligation) -> date:
    return day_of(actor.now, obligation.period.mechanism.timezone) + DAY


def terms_of(trade: Trade) -> str:
    return (
        f"{show_mw(trade.quantity_mw)} of {trade.obligation.reference} go to {trade.buyer.code},"
        f" from {show_day(trade.first_day)} to {show_day(trade.last_day)}."
    )


@operation(by=lambda actor, obligation: provides(actor, obligation.cmu), locks="period.mechanism")
def propose_trade(
    actor: Actor,
    obligation: Obligation,
    *,
    buyer_code: str,
    quantity_mw: Decimal,
    first_day: date,
    last_day: date,
    agreed_price: Decimal | None = None,
) -> Trade:
    trade = Trade(
        obligation=obligation,
        quantity_mw=quantity_mw,
        first_day=first_day,
        last_day=last_day,
        agreed_price=agreed_price,
        proposed_at=actor.now,
    )
    faults, earliest = Faults(), tomorrow(actor, obligation)
    faults.extend(faults_of(trade, exclude=("buyer",)))
    if first_day < earliest:
        faults.add(f"A trade covers days to come, from {show_day(earliest)}.", field="first_day")
    faults.raise_if_any()
    others = Cmu.objects.exclude(pk=obligation.cmu_id)
    if buyer := others.filter(code__iexact=buyer_code.strip()).first():
        trade.buyer = buyer
    if not (buyer and buyers_application(trade)):  # one message, which tells nothing of rivals
        raise Refused(
            f"No other CMU with this code is prequalified in {obligation.period.mechanism} for"
            f" {show_day(first_day)}.",
            field="buyer_code",
        )
    _require_source(trade)
    open_trades = obligation.trades.filter(state__in=Trade.OPEN, first_day__gte=earliest)
    promised = Profile.of((each.days, each.quantity_mw) for each in open_trades)
    if quantity_mw > (left_mw := remaining(obligation).above(promised).least_mw(trade.days)):
        raise Refused(
            f"Only {show_mw(left_mw)} are in no other open trade on those days.",
            field="quantity_mw",
        )
    return tell(actor, trade, State.PROPOSED, f"Proposed: {terms_of(trade)}")


def _require_source(trade: Trade) -> None:
    source = trade.obligation
    mechanism = source.period.mechanism
    if found := list(source_faults(source, trade.buyer, mechanism, trade.days, trade.quantity_mw)):
        raise Refused(Fault(f"{source.reference}: {each}") for each in found)


def _draft(trade: Trade, period: DeliveryPeriod) -> Obligation:
    return Obligation(
        cmu=trade.buyer,
        period=period,
        quantity_mw=trade.quantity_mw,
        price=trade.obligation.price,
        agreed_price=trade.agreed_price,
        first_day=trade.first_day,
        last_day=trade.last_day,
        market=Obligation.Market.SECONDARY,
        taken_from=trade.obligation,
        origin=f"Trade {trade}",
    )


def _application_in_time(actor: Actor, trade: Trade) -> Application:
    if trade.first_day < tomorrow(actor, trade.obligation):
        raise Refused(
            f"Its first day, {show_day(trade.first_day)}, has come, and an agreed trade covers only"
            " days to come. The seller can propose a new one."
        )
    if not (application := buyers_application(trade)):
        raise Refused(f"{trade.buyer.code} is no longer prequalified for those days.")
    return application


@operation(by=lambda actor, trade: provides(actor, trade.buyer), locks=_LEDGER, does_task=True)
def answer_trade(actor: Actor, trade: Trade, *, answer: str) -> Trade:
    require_state(trade, State.PROPOSED)
    require_choice("answer", answer, State.ACCEPTED, State.DECLINED)
    if answer == State.DECLINED:
        return tell(actor, trade, State.DECLINED, "Declined by the buyer.")
    application, seller = _application_in_time(actor, trade), trade.obligation.cmu
    _require_source(trade)
    faults = Faults()
    faults.extend(qualification_faults(_draft(trade, application.period), application))
    bars = Commitments([trade.buyer]).bars(
        trade.buyer, application.period.mechanism, trade.days, seller
    )
    faults.extend(map(Fault, bars))
    faults.raise_if_any()
    return tell(actor, trade, State.ACCEPTED, "Accepted by the buyer. The operator now records it.")


@operation(by=lambda actor, trade: provides(actor, trade.obligation.cmu), locks=_LEDGER)
def withdraw_trade(actor: Actor, trade: Trade) -> Trade:
    require_state(trade, State.PROPOSED)
    return tell(actor, trade, State.WITHDRAWN, "Withdrawn by the seller.")


@operation(
    by=lambda actor, trade: operates_period(actor, trade.obligation.period),
    locks=_LEDGER,
    does_task=True,
)
def decide_trade(
    actor: Actor, trade: Trade, *, decision: str, reason: str = "", accept_shortfall: bool = False
) -> Trade:
    if is_rejected(trade, decision, reason):
        return tell(actor, trade, State.REJECTED, f"Rejected by the operator. {reason}")
    if trade.sale:
        _fit_to_what_is_left(actor, trade, trade.sale)
        draft, application = _draft(trade, _follow_the_plant(actor, trade)), None
    else:
        application = _application_in_time(actor, trade)
        draft = _draft(trade, application.period)
    trade.result = enter_checked(actor, draft, application, accept_shortfall=accept_shortfall)
    summary = f"Recorded by the operator, as {draft.reference}: {terms_of(trade)} {reason}"
    return tell(actor, trade, State.RECORDED, summary)


def agree_with_sale(
    actor: Actor,
    sale: PlantSale,
    obligation: Obligation,
    buyer: Cmu,
    spans: Iterable[tuple[Days, Decimal]],
) -> None:
    """A step within a plant's sale: make an accepted trade of each span, for the operator."""
    for days, mw in spans:
        trade = Trade(
            obligation=obligation,
            buyer=buyer,
            sale=sale,
            quantity_mw=mw,
            first_day=days.first,
            last_day=days.last,
            proposed_at=actor.now,
        )
        tell(actor, trade, State.ACCEPTED, f"Agreed with the sale of the plant: {terms_of(trade)}")


def _fit_to_what_is_left(actor: Actor, trade: Trade, sale: PlantSale) -> None:
    """Days may have passed since the sale, and other trades or a termination been recorded."""
    days = trade.days & Days(tomorrow(actor, trade.obligation), date.max)
    left = remaining(trade.obligation).capped_by(Profile.flat(days, trade.quantity_mw))
    if not left:
        raise Refused("Nothing of it is left to pass on.")
    (days, trade.quantity_mw), *later = left.spans()
    trade.first_day, trade.last_day = days.first, days.last
    agree_with_sale(actor, sale, trade.obligation, trade.buyer, later)


def _follow_the_plant(actor: Actor, trade: Trade) -> DeliveryPeriod:
    """Give a sold plant's new CMU the old one's prequalifications. Returns the period in use."""
    source = trade.obligation
    accepted = source.cmu.applications.filter(
        state=Application.State.ACCEPTED, period__mechanism=source.period.mechanism_id
    )
    begun = accepted.filter(period__first_day__lte=trade.first_day).order_by("period__first_day")
    if not (in_use := begun.last()) and not is_brought_in(source):
        raise Refused(f"{source.cmu.code} is no longer prequalified, so its buyer must apply.")
    for application in filter(
        None, [in_use, *accepted.filter(period__first_day__gt=trade.first_day)]
    ):
        take_over(actor, application, trade.buyer)
    if not in_use:
        return source.period
    own = trade.buyer.applications.get(period=in_use.period)
    if own.state != Application.State.ACCEPTED:
        raise Refused(
            f"The buyer has applied itself, for {own.period}. Accept {own.cmu.code} first."
        )
    return own.period
