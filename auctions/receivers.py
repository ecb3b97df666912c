"""The auctions' answers to the registry's signals."""

from decimal import Decimal
from typing import Any

from django.dispatch import receiver

from auctions.books import why_cut
from auctions.models import Auction, Offer
from core import inbox
from core.actor import Actor
from core.quantities import ZERO
from registry.models import DeliveryPeriod, Unit
from registry.signals import requirements_wanted, unit_has_shrunk

State = Auction.State


@receiver(requirements_wanted)
def gross_requirements(period: DeliveryPeriod, **_signal: Any) -> dict[int, Decimal]:
    """Each area's requirement in the latest published auction that states one."""
    found: dict[int, Decimal] = {}
    published = period.auctions.filter(state=State.PUBLISHED).order_by("published_at", "pk")
    for auction in published.prefetch_related("requirements"):
        for each in auction.requirements.all():
            if auction.is_gross:
                found[each.area_id] = each.required_mw
            elif each.required_mw:  # a net 0 only says that enough was contracted
                earlier_mw = found.get(each.area_id, ZERO) if each.contracted_mw is None else ZERO
                found[each.area_id] = max(each.required_mw + (each.contracted_mw or 0), earlier_mw)
    return found


@receiver(unit_has_shrunk)
def tell_of_cuts(actor: Actor, unit: Unit, **_signal: Any) -> None:
    """While the gate is open, the provider can still revise. Later, the clearing tells it."""
    offers = Offer.objects.filter(
        state=Offer.State.CURRENT, auction__state=State.OPEN, application__cmu__units=unit
    )
    for offer in offers:
        if why := why_cut(offer):
            subject = f"The offer of {offer.cmu.code} in {offer.auction} will be cut"
            inbox.notify(actor, [unit.provider], subject, why, about=offer)
