"""Books for tests: small ones written out, and random ones."""

import random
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
