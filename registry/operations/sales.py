"""A plant changes owner: the seller proposes, the buyer accepts, and the connecting TSO records.

The buyer gets units and CMUs of its own, so the seller's past stays the seller's (law MW 7).
Contracts that go with the plant become trades, which each mechanism's operator records.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from core import audit, inbox
from core.actor import Actor
from core.errors import Fault, Faults, Refused
from core.models import Organisation, Role
from core.models.bulk import lock_rows
from core.operation import operation, store
from core.times import show_day
from registry.models import Cmu, Obligation, PlantSale, Trade, Unit, UnitVersion
from registry.operations import trades
from registry.operations.deals import advance, is_rejected, require_choice, require_state
from registry.operations.units import cmu_made_of, create_cmu, provides
from registry.operations.verification import operators_of
from registry.queries.positions import remaining
from registry.queries.trading import firm_offers
from registry.rules import registration
from registry.rules.participation import Days
from registry.rules.profile import Profile
from registry.signals import unit_can_offer_less

State = PlantSale.State
SELLABLE = (Unit.State.ELIGIBLE, Unit.State.LOST)
_UNDECIDED = (UnitVersion.State.DRAFT, UnitVersion.State.SUBMITTED)
_COMPANY = ("legal_name", "company_number", "vat_number")


def _tell(actor: Actor, sale: PlantSale, state: str, summary: str) -> PlantSale:
    """The TSO hears of a sale once both providers have agreed."""
    tsos = [sale.tso] if State.ACCEPTED in (state, sale.state) else []
    return advance(actor, sale, [sale.seller, sale.buyer, *tsos], state, summary)


def _contracts(
    actor: Actor, sale: PlantSale, units: Sequence[Unit]
) -> Iterator[tuple[Obligation, Profile]]:
    """Each obligation of these units' CMUs, with what it has left from the buyer's first day."""
    for each in Obligation.objects.filter(cmu__units__in=units).distinct().order_by("pk"):
        first_day = max(trades.tomorrow(actor, each), sale.contracts_from or date.min)
        if left := remaining(each).within(Days(first_day, each.last_day)):
            yield each, left


def _faults(actor: Actor, sale: PlantSale, units: Sequence[Unit]) -> Iterator[Fault]:
    for unit in units:
        if unit.state not in SELLABLE:
            yield Fault(f"{unit} cannot be sold: its state is “{unit.get_state_display()}”.")
        elif unit.latest.state in _UNDECIDED:
            yield Fault(f"{unit} has a change that is not decided. Finish or discard it first.")
    cmus = Cmu.objects.filter(units__in=units).values_list("pk", flat=True)
    for auction in dict.fromkeys(each.auction for each in firm_offers(cmus, actor.now)):
        yield Fault(f"The plant takes part in {auction}. Wait until that result is published.")
    for trade in Trade.objects.filter(buyer__in=cmus, state__in=Trade.OPEN, sale__isnull=False):
        yield Fault(f"The operator has yet to decide on {trade}, from the plant's last sale.")
    for cmu in dict.fromkeys(each.cmu for each, _ in _contracts(actor, sale, units)):
        if sale.with_contracts and (unsold := set(cmu.units.all()) - set(units)):
            yield Fault(
                f"The contracts of {cmu.code} can move only with all its units. Sell"
                f" {', '.join(sorted(map(str, unsold)))} too, or sell without the contracts.",
                "with_contracts",
            )


@operation(by=provides)
def propose_sale(
    actor: Actor,
    unit: Unit,
    *,
    buyer_name: str,
    with_contracts: bool = False,
    contracts_from: date | None = None,
    other_units: Iterable[Unit] = (),
) -> PlantSale:
    units, faults = list(dict.fromkeys([unit, *other_units])), Faults()
    if any(not provides(actor, each) or each.control_area != unit.control_area for each in units):
        raise Refused("Choose only your own units in the same control area.", field="other_units")
    providers = Organisation.objects.filter(appointments__role=Role.PROVIDER)
    buyer = providers.exclude(pk=unit.provider_id).filter(name__iexact=buyer_name.strip()).first()
    if buyer is None:
        faults.add("No other capacity provider has this name.", field="buyer_name")
    if contracts_from and not (with_contracts and contracts_from > actor.today):
        faults.add("It is a day to come, in a sale with contracts.", field="contracts_from")
    for other in PlantSale.objects.filter(units__in=units, state__in=PlantSale.OPEN).distinct():
        faults.add(f"A unit is in the open sale {other} already.")
    sale = PlantSale(with_contracts=with_contracts, contracts_from=contracts_from)
    faults.extend(_faults(actor, sale, units))
    faults.raise_if_any()
    assert unit.control_area
    store(sale, seller=actor.party, buyer=buyer, tso=unit.control_area.tso, proposed_at=actor.now)
    sale.units.set(units)
    what = f"{', '.join(map(str, units))}, {'with' if with_contracts else 'without'} the contracts"
    return _tell(actor, sale, State.PROPOSED, f"Proposed: {sale.buyer} buys {what}.")


def _buyers_faults(sale: PlantSale) -> Iterator[Fault]:
    """A unit that the buyer has with the same EIC is used again, as when it buys a plant back."""
    for unit in sale.units.all():
        own = sale.buyer.units.filter(eic=unit.eic).first()
        if own and (own.latest.state in _UNDECIDED or own.control_area != unit.control_area):
            yield Fault(f"The buyer has a registration of its own for {unit.eic} under way.")
        elif Unit.objects.filter(eic=unit.eic, state=Unit.State.ELIGIBLE).exclude(pk=unit.pk):
            yield Fault(f"{unit.eic} is eligible under another registration already.")


@operation(by=lambda actor, sale: actor.acts_as(Role.PROVIDER, sale.buyer_id), does_task=True)
def answer_sale(
    actor: Actor,
    sale: PlantSale,
    *,
    answer: str,
    legal_name: str = "",
    company_number: str = "",
    vat_number: str = "",
) -> PlantSale:
    require_state(sale, State.PROPOSED)
    require_choice("answer", answer, State.ACCEPTED, State.DECLINED)
    if answer == State.DECLINED:
        return _tell(actor, sale, State.DECLINED, "Declined by the buyer.")
    company = dict(zip(_COMPANY, (legal_name, company_number, vat_number), strict=True))
    faults = Faults()
    faults.extend(each for each in registration.gaps(company) if each.field in company)
    faults.extend([*registration.errors(company), *_buyers_faults(sale)])
    store(sale, faults, **company)
    return _tell(actor, sale, State.ACCEPTED, "Accepted by the buyer. The TSO now records it.")


@operation(by=lambda actor, sale: actor.acts_as(Role.PROVIDER, sale.seller_id))
def withdraw_sale(actor: Actor, sale: PlantSale) -> PlantSale:
    require_state(sale, State.PROPOSED)
    return _tell(actor, sale, State.WITHDRAWN, "Withdrawn by the seller.")


@operation(by=lambda actor, sale: actor.acts_as(Role.TSO, sale.tso_id), does_task=True)
def decide_sale(actor: Actor, sale: PlantSale, *, decision: str, reason: str = "") -> PlantSale:
    if is_rejected(sale, decision, reason):
        return _tell(actor, sale, State.REJECTED, f"Rejected by the TSO. {reason}")
    lock_rows(Unit.objects.filter(eic__in=sale.units.values("eic")))
    units, faults = list(sale.units.order_by("pk")), Faults()
    faults.extend([*_faults(actor, sale, units), *_buyers_faults(sale)])
    faults.raise_if_any()
    bought = {unit: _hand_over(actor, sale, unit) for unit in units}
    cmus = {}
    for cmu in Cmu.objects.filter(units__in=units).distinct():
        members = [bought[unit] for unit in cmu.units.all() if unit in bought]
        if len(members) == cmu.units.count():
            cmus[cmu] = cmu_made_of(members) or create_cmu(actor, cmu.name, members)
    contracts = list(_contracts(actor, sale, units))
    for obligation, left in contracts if sale.with_contracts else ():
        trades.agree_with_sale(actor, sale, obligation, cmus[obligation.cmu], left.spans())
    what_next = ""
    if contracts:
        what_next = (
            "The contracts move once their operators record them."
            if sale.with_contracts
            else "The seller still owes the MW of its contracts."
        )
    summary = f"Recorded by the TSO on {show_day(actor.today)}. {what_next} {reason}"
    return _tell(actor, sale, State.RECORDED, summary)


def _hand_over(actor: Actor, sale: PlantSale, unit: Unit) -> Unit:
    """Close the seller's registration, and give the buyer one with the same approved data."""
    status = {name: getattr(unit, name) for name in ("state", "verified_on", "verification_due")}
    store(unit, state=Unit.State.SOLD, verification_due=None, open_to_review=False)
    audit.record(actor, unit, "sold", f"Sold in {sale}.")
    inbox.notify(actor, operators_of(unit), f"{unit} has a new owner", about=unit)
    unit_can_offer_less.send(Unit, actor=actor, unit=unit)
    data = unit.data | {name: getattr(sale, name) for name in _COMPANY}
    own = sale.buyer.units.filter(eic=unit.eic).first() or Unit(provider=sale.buyer)
    store(own, reminded="", **status, **data)
    own.versions.filter(state=UnitVersion.State.APPROVED).update(state=UnitVersion.State.SUPERSEDED)
    store(
        UnitVersion(unit=own, number=own.versions.count() + 1, **data),
        state=UnitVersion.State.APPROVED,
        submitted_at=actor.now,
        decided_at=actor.now,
    )
    audit.record(actor, own, "bought", f"Bought in {sale}.")
    return own
