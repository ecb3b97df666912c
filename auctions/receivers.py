"""The auctions' answers to the registry's signals."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.dispatch import receiver

from auctions.models import Auction, Clearing, Offer
from auctions.operations.announcing import tell_of_cuts
from core.actor import Actor
from core.errors import Refused
from core.quantities import ZERO
from registry.models import DeliveryPeriod, LocationalArea, Unit
from registry.signals import (
    FirmOffer,
    area_to_be_renamed,
    firm_offers_wanted,
    requirements_wanted,
    unit_can_offer_less,
)

State = Auction.State


@receiver(requirements_wanted)
def gross_requirements(period: DeliveryPeriod, **_signal: Any) -> dict[int, Decimal]:
    """Each area's requirement in the latest published auction that states one."""
    found: dict[int, Decimal] = {}
    published = period.auctions.filter(state=State.PUBLISHED, is_rehearsal=False).order_by(
        "published_at", "pk"
    )
    for auction in published.prefetch_related("requirements"):
        for each in auction.requirements.all():
            if auction.is_gross:
                found[each.area_id] = each.required_mw
            elif each.required_mw:  # a net 0 only says that enough was contracted
                earlier_mw = found.get(each.area_id, ZERO) if each.contracted_mw is None else ZERO
                found[each.area_id] = max(each.required_mw + (each.contracted_mw or 0), earlier_mw)
    return found


@receiver(firm_offers_wanted)
def firm_offers(cmus: Iterable[int], now: datetime, **_signal: Any) -> list[FirmOffer]:
    offers = Offer.objects.filter(
        state=Offer.State.CURRENT,
        application__cmu__in=cmus,
        auction__state__in=Auction.UNDER_WAY,
        auction__gate_closes_at__lte=now,
        auction__is_rehearsal=False,
    )
    return [
        FirmOffer(
            each.auction.name,
            each.auction.period_id,
            sum(
                (pair.quantity_mw for pair in each.pairs.all() if each.auction.entry_sold_at), ZERO
            ),
        )
        for each in offers.select_related("auction")
    ]


@receiver(unit_can_offer_less)
def tell_its_provider(actor: Actor, unit: Unit, **_signal: Any) -> None:
    tell_of_cuts(actor, application__cmu__units=unit)


@receiver(area_to_be_renamed)
def rename_in_results(area: LocationalArea, name: str, **_signal: Any) -> None:
    """A replay folder keeps the old name, and a result is checked against it until it is final."""
    concerned = Auction.objects.filter(requirements__area=area)
    if pending := concerned.filter(state__in=Auction.AFTER_THE_GATE).first():
        raise Refused(f"Wait until {pending} is published or cancelled.", field="name")
    for clearing in Clearing.objects.filter(auction__in=concerned).defer("folder"):
        clearing.areas = {
            name if key == area.name else key: mw for key, mw in clearing.areas.items()
        }
        clearing.save(update_fields=["areas"])
