"""Drawing the hours in which a CMU is checked (cross-border rules, Art. 18(3) and (4))."""

import hashlib
import heapq
from collections.abc import Collection

_BYTES = 8


def seed_digest(seed: str) -> str:
    """Published with the terms, so that the seed can be trusted once it is shown."""
    return hashlib.sha256(seed.encode()).hexdigest()


def draw(
    seed: str, cmu: str, hours: Collection[int], minimum: int, reference_hours: int
) -> set[int]:
    """Hours are numbered from the start of the delivery period, and each has a secret score.

    The `minimum` lowest are drawn. So is any with a score below `minimum` / `reference_hours`,
    or a CMU that had had its checks would know that no more can come.
    """
    stream = hashlib.shake_256(f"{seed}/{cmu}".encode()).digest(
        _BYTES * (max(hours, default=0) + 1)
    )
    scores = {at: int.from_bytes(stream[_BYTES * at : _BYTES * (at + 1)]) for at in hours}
    threshold = minimum * 256**_BYTES // max(reference_hours, 1)
    below = {at for at, score in scores.items() if score < threshold}
    return below.union(heapq.nsmallest(minimum, scores, key=scores.__getitem__))
