"""Offers for several CMUs in one file."""

from datetime import timedelta
from decimal import Decimal as D

from django.core.files.base import ContentFile

from auctions.models import Offer
from auctions.operations import offer_files
from tests.support.moving import rows_of, workbook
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


def test_the_template_lists_each_cmu_with_its_limits_and_unfilled_rows_make_no_offer(world):
    auction = world.auction(price_cap=D(90_000), existing_price_cap=D(40_000))
    first = world.accepted(world.cmu(mw=100), new_mw=40, factor="0.5", max_duration_years=10)
    second = world.accepted(world.cmu(mw=30))
    content = world.client("provider").get(f"/auctions/{auction.pk}/offer-sheet/").getvalue()
    rows = rows_of(content)["Offers"]
    limits = ("cmu", "most_mw", "of_which_existing_mw", "most_years_if_new", "cap_for_existing")
    assert [[row[name] for name in limits] for row in rows] == [
        [first.cmu.code, 50, 30, 10, 40_000],
        [second.cmu.code, 30, 30, 1, 40_000],
    ]
    with refused("with a price and a quantity"):
        offer_files.upload_offers(world["provider"], auction, file=ContentFile(content, "o.xlsx"))
    rows[1] |= {"price": 100, "quantity_mw": 30}
    (offer,) = offer_files.upload_offers(world["provider"], auction, file=workbook(offers=rows))
    assert offer.application == second
    rows[0] |= {"price": 100}
    with refused("row 2", "quantity_mw", "empty"):
        offer_files.upload_offers(world["provider"], auction, file=workbook(offers=rows))
