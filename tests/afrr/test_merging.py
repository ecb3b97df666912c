"""What holds for every mix of complete sets and updates, on the pure rules."""

from decimal import Decimal as D

from hypothesis import given
from hypothesis import strategies as st

from afrr.rules.market import Bid, Direction
from afrr.rules.merging import Placed, Reach, Series, replace_all, update


@st.composite
def documents(draw):
    """Two ids, two zones and four MTUs, so that documents often meet."""
    first = draw(st.integers(1, 4))
    zones = draw(st.frozensets(st.sampled_from(["NO1", "SE3"]), min_size=1))
    reach, named, sent = Reach(zones, first, draw(st.integers(first, 4))), [], []
    for name in draw(st.lists(st.sampled_from("ab"), unique=True)):
        zone = draw(st.sampled_from(sorted(zones)))
        start = draw(st.integers(reach.first_mtu, reach.last_mtu))
        end, mw = draw(st.integers(start, reach.last_mtu)), draw(st.integers(0, 2))
        named.append(Series(name, zone, start, end))
        is_one_bid = start == end or draw(st.booleans())
        points = [(f"{name}-{mtu}", mtu, mtu) for mtu in range(start, end + 1)]
        for bid, *mtus in [(name, start, end)] if is_one_bid else points:
            sent += [Placed(name, Bid(bid, zone, Direction.UP, *mtus, mw, 0, D(1)))] * (mw > 0)
    return draw(st.booleans()), reach, named, sent


def offers(bids):
    return sorted(
        (series, bid.zone, mtu, bid.quantity_mw)
        for series, bid in bids
        for mtu in range(bid.first_mtu, bid.last_mtu + 1)
    )


@given(st.lists(documents(), max_size=6))
def test_a_document_decides_what_it_covers_and_nothing_else(sequence):
    current = []
    for is_complete, reach, named, sent in sequence:
        merge = (
            replace_all(current, sent, reach)
            if is_complete
            else update(current, sent, reach, named)
        )
        if merge.conflicts:
            continue
        before, current = offers(current), [*merge.kept, *merge.incoming]
        assert len({each.key for each in current}) == len(current)
        assert offers(merge.incoming) == offers(sent)
        own_zone, staying = {each.id: each.zone for each in named}, offers(merge.kept)
        for offer in before:
            series, zone, mtu, _ = offer
            is_within = zone in reach.zones and reach.first_mtu <= mtu <= reach.last_mtu
            if not is_within or not (is_complete or series in own_zone):
                assert offer in staying
            elif is_complete or own_zone[series] == zone:
                assert offer not in staying
