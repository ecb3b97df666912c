"""The pictures of a result."""

import re


def test_the_picture_of_offers_is_to_scale_and_only_for_the_operator_and_nra(world):
    auction, *_ = world.full_border_auction()
    world.publish(auction)
    page = world.client("operator").get(f"/auctions/{auction.pk}/").text
    bars = re.findall(
        r'class="type-A( faint)?" x="[\d.]+" y="[\d.]+" width="([\d.]+)" height="([\d.]+)"', page
    )
    assert [
        (bool(faint), round(float(width) / 860 * 700), round(float(height) / 316 * 100))
        for faint, width, height in bars
    ] == [
        (False, 200, 20),
        (False, 300, 50),
        (True, 100, 20),
        (True, 100, 50),
    ]
    rivals = world.client("rival").get(f"/auctions/{auction.pk}/").text
    assert "<polyline" not in rivals
    assert "200 MW; entry capacity 200 MW" in rivals
