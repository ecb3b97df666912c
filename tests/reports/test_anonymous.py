"""In ACER's reports, no provider can be picked out (Art. 28(4)(a))."""

from decimal import Decimal as D

from hypothesis import given
from hypothesis import strategies as st

from reports.anonymity import Cell, anonymous
from settlement.operations import checks


@given(st.lists(st.frozensets(st.integers(0, 7), min_size=1, max_size=5), max_size=6))
def test_every_cell_has_three_providers_and_no_total_leaves_a_remainder(providers):
    cells = [Cell(frozenset([str(at)]), each, (D(2**at),)) for at, each in enumerate(providers)]
    shown = anonymous(cells)
    assert all(len(cell.providers) >= 3 for cell in shown)
    everyone = frozenset().union(*providers)
    assert sum(cell.sums[0] for cell in shown) == (2 ** len(cells) - 1 if len(everyone) >= 3 else 0)


def rows(world, report, *keys):
    found = world.client("acer").get(f"/api/v1/reports/anonymous-{report}/").json()["results"]
    return [tuple(row[key] for key in keys) for row in found]


def contract(world, party, mw, country="MK"):
    if party not in world.members:
        world.admit(party, country, ["provider"])
    cmu = world.obligation(world.accepted(world.cmu(party)), mw).cmu
    checks.report_check(
        world.tso_of(cmu), cmu=cmu, mechanism=world.mechanism, hour=world.hour(), available_mw=D(5)
    )


def test_small_groups_are_withheld_then_merged_then_shown(world):
    def obligations():
        return rows(world, "obligations", "country", "providers", "quantity_mw")

    assert world.entry_capacity
    for party in ("home", "home", "home", "second"):  # many CMUs are still only two providers
        contract(world, party, 10)
    assert obligations() == [("Withheld: fewer than 3 providers", None, None)]
    assert rows(world, "availability", "available_percent") == [(None,)]
    contract(world, "third", 10)
    contract(world, "provider", 50)
    assert obligations() == [("Greece, North Macedonia", 4, 100)]
    assert rows(world, "availability", "available_percent") == [(30,)]
    contract(world, "rival", 1)
    contract(world, "fourth", 2, "GR")
    assert obligations() == [("Greece", 3, 53), ("North Macedonia", 3, 50)]
    for suffix in ("/", ".csv"):
        text = (
            world.client("acer").get(f"/reports/anonymous-obligations{suffix}").getvalue().decode()
        )
        assert not any(name in text for name in ("Org home", "Org provider", "CMU-"))


def test_a_border_won_by_few_shows_no_allocation_or_revenue(world):
    world.publish(world.full_border_auction()[0])
    assert rows(world, "entry-capacity", "zone", "maximum_mw", "allocated_mw", "revenue") == [
        ("BG", 40, 0, 0),
        ("GR", 200, None, None),
    ]


def test_a_large_border_is_withheld_too_where_it_would_uncover_a_merged_one(world):
    world.admit("third", "GR", ["provider"])
    world.admit("bulgarian", "BG", ["provider"])
    applications = [
        world.accepted(world.cmu(party)) for party in ("provider", "rival", "third", "bulgarian")
    ]
    auction = world.auction()
    for application in applications:
        world.offer(auction, application, (1, 10))
    world.publish(auction)
    assert rows(world, "obligations", "country", "quantity_mw") == [("Bulgaria, Greece", 40)]
    assert rows(world, "entry-capacity", "allocated_mw") == [(None,), (None,)]
