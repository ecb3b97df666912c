"""Random spells in service and out of service.

Each item has its own stream of the generator SplitMix64, whose nth number needs no earlier one.
"""

import hashlib
import math

import numpy as np

from adequacy.rules.simulator.compiling import Positions, compiled, inlined
from adequacy.rules.simulator.system import Fallible

STEP = np.uint64(0x9E3779B97F4A7C15)
UNSURE = 2**30
_SINGLE = np.float32
_ESTIMATE_ERROR = 4e-6  # of `_estimated_exponential`, and of the product that is made of it
_FEWEST_TOP_BITS = np.int32(2**20)  # a smaller number is known to too few digits from its top bits


def key_of(*names: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(names).encode(), digest_size=8).digest())


def spell_scales(item: Fallible) -> tuple[float, float]:
    """In service and out: an exponential draw times the scale, rounded up, is a spell's hours."""
    up, down = (0 if p == 1 else -1 / math.log1p(-p) for p in item.hourly_chances)
    return up, down


@inlined
def _scrambled(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)


@compiled
def _mixed(state: np.uint64) -> np.uint64:
    bits = _scrambled(state)
    return bits ^ (bits >> np.uint64(31))


@compiled
def first_state(seed: np.uint64, year: int, key: np.uint64) -> np.uint64:
    return _mixed(_mixed(seed + np.uint64(year) * STEP) ^ key)


@compiled
def uniform(state: np.uint64) -> float:
    """Return a number above 0, and at most 1."""
    return float(np.int64(_mixed(state) >> np.uint64(11)) + 1) * 2.0**-53


@compiled
def spell_hours(state: np.uint64, scale: float, longest: int) -> int:
    """Return the hours until a chance that is the same in each hour comes up."""
    hours = -math.log(uniform(state)) * scale
    return 1 + int(hours) if hours < longest else longest


@inlined
def estimate_spells(state: np.uint64, scale: float, spells: Positions, longest: int) -> None:
    """Write what `spell_hours` gives for this state and every second one after it, or UNSURE.

    In single precision and with no call, the processor estimates many at once. The few that
    rounding could decide are UNSURE. One that is longer than `longest` may be cut short, but not
    to less than that.
    """
    single, cap = _SINGLE(scale), _SINGLE(longest + 1.5)
    widest = _SINGLE(0.5 - _ESTIMATE_ERROR * scale)
    for at in range(len(spells)):
        top = np.int32(_scrambled(state) >> np.uint64(33))
        hours = min(_estimated_exponential(top) * single, cap)
        whole = np.int32(hours)
        is_sure = (abs(hours - _SINGLE(whole) - _SINGLE(0.5)) < widest) & (top >= _FEWEST_TOP_BITS)
        spells[at] = whole + np.int32(1) if is_sure else UNSURE
        state += STEP + STEP


@inlined
def _estimated_exponential(top: np.int32) -> np.float32:
    """Return -log(top / 2^31), from the float's exponent and a series for its mantissa."""
    bits = _SINGLE(top).view(np.int32)
    exponent = np.int32(np.int32(bits - np.int32(0x3F3504F3)) >> np.int32(23))  # that is 0.5^0.5
    mantissa = np.int32(bits - (exponent << np.int32(23))).view(np.float32)
    ratio = (mantissa - _SINGLE(1)) / (mantissa + _SINGLE(1))
    square = ratio * ratio
    series = _SINGLE(2 / 3) + square * (_SINGLE(2 / 5) + square * _SINGLE(2 / 7))
    doublings = _SINGLE(np.int32(np.int32(31) - exponent))
    return _SINGLE(doublings * _SINGLE(math.log(2)) - ratio * (_SINGLE(2) + square * series))
