"""Offers for several CMUs in one file."""

from datetime import timedelta
from decimal import Decimal as D

from django.core.files.base import ContentFile

from auctions.models import Offer
from auctions.operations import offer_files
from tests.support.world import refused


def test_a_file_of_offers_is_taken_whole_or_not_at_all(world):
    unit = world.unit()
    one, other, sharing = (
        world.accepted(cmu).cmu.code
        for cmu in (world.cmu(of=[unit]), world.cmu(), world.cmu(of=[unit, world.unit()]))
    )
    rivals, auction = world.accepted(world.cmu("rival")).cmu.code, world.auction()

    def upload(*lines):
        text = "\n".join(["CMU;Price (EUR);Quantity (MW);Duration years;Flexible", *lines])
        return offer_files.upload_offers(
            world["provider"], auction, file=ContentFile(text.encode(), "o.csv")
        )

    good = f"{one};1 000,5;10;1;no"
    for line, words in (
        (f"{other};5;101;1;yes", "row 3, column quantity_mw: The pairs add up to 101 MW"),
        (f"{other};5;1;2;yes", "F.7.1.1(j)"),
        (f"{rivals};5;1;1;yes", "None of your CMUs"),
        (f"{sharing};5;1;1;yes", "shares a unit"),
    ):
        with refused(words):
            upload(good, line)
    with refused("no rows"):
        upload()
    assert not Offer.objects.exists()
    offers = upload(good, f"{other.lower()};5;1;1;yes", f"{one};2000;5;1;yes")
    assert [list(offer.pairs.values_list("price", flat=True)) for offer in offers] == [
        [D("1000.5"), 2000],
        [5],
    ]
    world.now += timedelta(days=2)
    with refused("The gate closed"):
        upload(good)
