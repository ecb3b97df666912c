"""What the NRA grants to single CMUs: an exemption (F.4.1.9), or a price cap of its own."""

from decimal import Decimal

from auctions.models import Auction, Concession
from auctions.operations.checks import regulates, require_state
from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, Refused
from core.operation import operation, store
from core.quantities import show_eur
from registry.models import Application


@operation(by=regulates)
def grant(
    actor: Actor,
    auction: Auction,
    *,
    application: Application,
    reason: str,
    exempt: bool = False,
    unit_price_cap: Decimal | None = None,
) -> Concession:
    """An exemption under F.4.1.9, a unit-specific price cap, or both.

    It replaces an earlier grant.
    """
    require_state(auction, Auction.State.DRAFT, Auction.State.OPEN)
    if auction.state == Auction.State.OPEN and actor.now >= auction.gate_closes_at:
        raise Refused("The gate has closed.")
    if (
        application.period_id != auction.period_id
        or application.state != Application.State.ACCEPTED
    ):
        raise Refused(f"This CMU has not been accepted for {auction.period}.", field="application")
    concession = auction.concessions.filter(application=application).first() or Concession(
        auction=auction, application=application
    )
    faults = Faults()
    if not (concession.pk or exempt or unit_price_cap is not None):
        faults.add("Grant an exemption, a price cap or both.", field="exempt")
    if (
        unit_price_cap is not None
        and auction.price_cap is not None
        and unit_price_cap > auction.price_cap
    ):
        faults.add(
            f"It must not be above the auction's price cap, {show_eur(auction.price_cap)}.",
            field="unit_price_cap",
        )
    # Offers are sealed, so nobody could tell whether a lower cap would void one.
    if auction.state == Auction.State.OPEN:
        if _cap(concession, unit_price_cap) < _cap(concession, concession.unit_price_cap):
            faults.add(
                "Once the auction is open, a CMU's cap can only rise.", field="unit_price_cap"
            )
        if concession.exempt and not exempt:
            faults.add("Once the auction is open, an exemption stands.", field="exempt")
    values = {"exempt": exempt, "unit_price_cap": unit_price_cap}
    changes = audit.changes(concession, values)
    store(concession, faults, reason=reason, **values)
    audit.record(actor, concession, "granted", f"Granted. {reason}", changes)
    told = [application.cmu.provider, auction.mechanism.operator]
    inbox.notify(actor, told, f"The NRA has decided on {concession}", reason, about=concession)
    return concession


def _cap(concession: Concession, unit_price_cap: Decimal | None) -> Decimal:
    """The cap on the CMU's cheapest MW, were this its unit-specific one."""
    auction = concession.auction
    for_existing = auction.existing_price_cap if concession.application.existing_mw else None
    caps = (unit_price_cap, for_existing, auction.price_cap, Decimal("Infinity"))
    return next(cap for cap in caps if cap is not None)
