"""Books for tests: small ones written out, and random ones."""

import random
from dataclasses import replace
from decimal import Decimal as D

from auctions.rules.book import Area, Book, Pair
from auctions.rules.curve import DemandCurve


def curve(*points):
    return DemandCurve(tuple((D(mw), D(price)) for mw, price in points))


def pair(cmu, price, mw, years=1, **rest):
    return Pair(cmu, D(price), D(mw), years, **rest)


def area(name, required, price=1_000_000, parent="", maximum=None):
    return Area(name, D(required), D(price), parent, None if maximum is None else D(maximum))


def book(*pairs, points=((0, 200_000), (100, 200_000)), borders=None, seed="1", **rest):
    capacities = {zone: D(mw) for zone, mw in (borders or {}).items()}
    return Book(seed, curve(*points), pairs, entry_capacity_mw=capacities, **rest)


def random_offer(rng, cmu, prices, size, places, flexible_share=0.5):
    area_name, zone = rng.choice(places)
    facts = {
        "area": area_name,
        "zone": zone,
        "exempt": rng.random() < 0.6,
        "clean": rng.random() < 0.3,
    }
    years, flexible = 1, False
    for price in sorted(prices):
        years = max(years, rng.choice([1, 1, 1, 2, 5]))
        flexible = flexible or rng.random() < flexible_share
        yield pair(cmu, price, size(), years, flexible=flexible, **facts)


def random_areas(rng, amount):
    areas = []
    for name in ["N", "S", "D"][: rng.randint(0, 3)]:
        parent = rng.choice(["", *(each.name for each in areas)])
        maximum = rng.choice([None, amount()])
        areas.append(area(name, amount(), rng.choice([10**6, 10**6, 2 * 10**6]), parent, maximum))
    return tuple(areas)


def tiny_book(seed):
    """Few prices and sizes, so that ties abound.

    Returns the book and a grid that holds its optimum.
    """
    rng = random.Random(seed)
    sloped = rng.random() < 0.5
    step = D("0.001") if sloped else D(50)
    areas = random_areas(rng, lambda: step * rng.randint(0, 5))
    borders = {zone: step * rng.randint(0, 4) for zone in ["FR", "GB"][: rng.randint(0, 2)]}
    places = [("", ""), *((each.name, "") for each in areas * 2), *(("", zone) for zone in borders)]
    levels = rng.sample([0, 0, 20_000, 40_000, 50_000, 100_000], rng.randint(1, 4))
    pairs = []
    for number in range(rng.randint(0, 6)):
        prices = set(rng.choices(levels, k=rng.choice([1, 1, 2])))
        pairs += random_offer(
            rng, f"U{number}", prices, lambda: step * rng.randint(1, 3), places, 0.4
        )
    knee, end = sorted(step * n for n in rng.sample(range(1, 11), 2))
    high, low = rng.choice([200_000, 100_000]), rng.choice([100_000, 40_000, 0])
    points = [(0, high), (knee, high), (knee, low), (end, 0 if sloped else low)]
    if sloped and rng.random() < 0.5:
        del points[2]
    return book(*pairs[:7], points=points, borders=borders, areas=areas, seed=str(seed)), step


def extreme_book(seed):
    """Up to eight inflexible pairs, with figures from the least to the most that are allowed."""
    rng = random.Random(seed)
    most_kw, most_cents = rng.choice([10**3, 10**6, 10**9]), rng.choice([2 * 10**7, 10**10])

    def amount():
        return D(max(int(most_kw ** rng.uniform(0.5, 1)), 1)) / 1000

    areas = tuple(
        replace(each, violation_price=D(rng.choice([1, 1, 7, 10**4, 10**8 - 1, 10**8])))
        for each in random_areas(rng, amount)
    )
    places = [("", ""), ("", "FR"), *((each.name, "") for each in areas * 3)]
    pairs = []
    for number in range(rng.randint(3, 7)):
        prices = {D(rng.randint(0, most_cents)) / 100 for _ in range(rng.choice([1, 1, 2]))}
        pairs += random_offer(rng, f"U{number}", prices, amount, places, flexible_share=0)
    knee, top = amount(), D(most_cents) / 100
    points = [(0, top), (knee, top), (knee + amount(), 0)]
    return book(*pairs[:8], points=points, borders={"FR": amount()}, areas=areas, seed=str(seed))


def crowded_book(seed):
    """Up to twenty small CMUs at few prices, in areas with little or no room."""
    rng = random.Random(seed)
    most_kw = rng.choice([3, 30, 300, 20_000])

    def amount(least_kw=0, times=6):
        return D(rng.randint(least_kw, most_kw * times)) / 1000

    areas = tuple(
        replace(each, maximum_mw=rng.choice([None, each.required_mw, each.maximum_mw]))
        for each in random_areas(rng, amount)
    )
    places = [("", ""), ("", "FR"), *((each.name, "") for each in areas * 4)]
    levels = rng.sample([0, 0, 20_000, 46_150, 46_150, 90_000, 138_450], rng.randint(1, 4))
    pairs, share = [], rng.choice([0, 0.1, 0.4])
    for number in range(rng.randint(8, 20)):
        prices = set(rng.choices(levels, k=rng.choice([1, 1, 2])))
        pairs += random_offer(rng, f"U{number}", prices, lambda: amount(1, 1), places, share)
    knee = amount()
    points = [(0, 138_450), (knee, 138_450), (knee + amount(), rng.choice([0, 46_150]))]
    return book(*pairs, points=points, borders={"FR": amount()}, areas=areas, seed=str(seed))


def realistic_book(seed, units, *, price_step=10, flexible_share=0.5):
    rng = random.Random(seed)
    areas = random_areas(rng, lambda: D(rng.randint(0, units * 25_000)) / 1000)
    borders = {
        zone: D(rng.choice([0, rng.randint(1, units * 8000)])) / 1000 for zone in ("FR", "GB")
    }
    places = [("", ""), *((each.name, "") for each in areas * 2), *(("", zone) for zone in borders)]
    pairs = []
    for number in range(units):
        prices = {rng.randrange(0, 200_000, price_step) for _ in range(rng.randint(1, 4))}
        pairs += random_offer(
            rng,
            f"U{number}",
            prices,
            lambda: D(rng.randint(1000, 80_000)) / 1000,
            places,
            flexible_share,
        )
    knee = rng.randint(10, 40) * units
    step_to = rng.choice([153_000, 90_000])
    points = [
        (0, 230_000),
        (knee, 230_000),
        (knee + 3 * units, 153_000),
        (knee + 3 * units, step_to),
    ]
    points.append((knee + 10 * units, 0))
    return book(*pairs, points=points, borders=borders, areas=areas, seed=str(seed))


_FLEET = (  # kind, count, least and most MW
    *(("CCGT", 11, 300, 420), ("IC", 2, 180, 200), ("PEAK", 24, 25, 105), ("HYD", 14, 4, 65)),
    *(("DSU", 38, 1, 28), ("BESS", 14, 1, 22), ("WIND", 10, 0.4, 8), ("NEWGAS", 13, 100, 420)),
    *(("NEWBESS", 15, 4, 56), ("NEWDSU", 10, 1, 15)),
)
_EXISTING_CAP, _CAP = 46_150, 138_450


def _offer_at_the_caps(rng, kind, cmu, size_mw, flexible_share, places):
    facts = {
        "area": rng.choice(["Dublin", "NI", "Rest", "Rest"]),
        "clean": kind not in ("CCGT", "IC", "PEAK", "NEWGAS"),
        "flexible": rng.random() < flexible_share,
    }

    def mw(share):
        return max(round(D(size_mw * share), places), D(10) ** -places)

    if kind.startswith("NEW"):
        price = rng.choice([_CAP, D(rng.randint(_EXISTING_CAP * 100, _CAP * 100)) / 100])
        years = 1 if kind == "NEWDSU" else 10
        return [pair(cmu, price, mw(1), years, exempt=years > 1 and rng.random() < 0.6, **facts)]
    between = D(rng.randint(1_200_000, 4_300_000)) / 100
    price = (
        0 if kind in ("IC", "WIND") else rng.choice([0, 0, _EXISTING_CAP, _EXISTING_CAP, between])
    )
    if kind in ("CCGT", "PEAK") and price < _EXISTING_CAP and rng.random() < 0.4:
        share = rng.uniform(0.4, 0.6)
        return [
            pair(cmu, price, mw(share), **facts),
            pair(cmu, _EXISTING_CAP, mw(1 - share), **facts),
        ]
    return [pair(cmu, price, mw(1), **facts)]


def book_at_the_caps(seed, band_mw, flexible_share, places=3):
    """151 CMUs as in a SEM auction, most at 0 or at a cap. An area's maximum is `band_mw` above."""
    rng = random.Random(seed)
    pairs = [
        each
        for kind, count, least_mw, most_mw in _FLEET
        for number in range(count)
        for each in _offer_at_the_caps(
            rng, kind, f"{kind}{number}", rng.uniform(least_mw, most_mw), flexible_share, places
        )
    ]
    existing = [each for each in pairs if not each.cmu.startswith("NEW")]
    required = {
        name: int(
            float(sum(e.quantity_mw for e in existing if e.area == name)) * rng.uniform(0.7, 1.05)
        )
        for name in ("Dublin", "Rest", "NI")
    }
    required["Ireland"] = required["Dublin"] + required["Rest"] + rng.choice([0, 40, 120])
    areas = tuple(
        area(
            name,
            mw,
            20_000_000 if (is_inner := name in ("Dublin", "Rest")) else 10_000_000,
            "Ireland" * is_inner,
            None if band_mw is None else mw + band_mw,
        )
        for name, mw in required.items()
    )
    target = int((required["Ireland"] + required["NI"]) * rng.uniform(0.92, 1.06))
    points = [(0, _CAP), (target * 37 // 40, _CAP), (target, 92_300), (target * 23 // 20, 0)]
    return book(*pairs, points=points, areas=areas, seed=str(seed))


def hard_book(number):
    """Bands from 0 MW to none, and from no flexible pair to half."""
    band_mw, share = (0, 0, 1, 5, 20, 100, None)[number % 7], (0, 0, 0.05, 0.2, 0.5)[number % 5]
    return book_at_the_caps(number, band_mw, share)
