"""The order in which pairs at the same price are taken."""

from decimal import Decimal
from hashlib import sha256

from auctions.rules.book import Pair


def lottery_ticket(seed: str, cmu: str) -> str:
    """The lowest ticket wins."""
    return sha256(f"{seed}:{cmu}".encode()).hexdigest()


def seed_commitment(seed: str) -> str:
    """Published before the gate, so that the seed cannot be picked once the offers are known."""
    return sha256(seed.encode()).hexdigest()


def rank(pair: Pair, price: Decimal, seed: str) -> tuple[Decimal, bool, int, str]:
    """Cheaper first, then clean, then shorter, then by lottery."""
    return price, not pair.clean, pair.duration_years, lottery_ticket(seed, pair.cmu)
