"""The quick estimates of spells give exactly the outages that the first release drew."""

import math
from dataclasses import replace

import numpy as np
import pytest

from adequacy.rules.simulator.spells import key_of
from adequacy.rules.simulator.system import Units
from tests.adequacy.systems import certain, scarcity
from tests.adequacy.test_simulator import simulate

STEP, HOURS = 0x9E3779B97F4A7C15, 8760


def split_mix(state):
    state %= 2**64
    state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    state = (state ^ state >> 27) * 0x94D049BB133111EB % 2**64
    return state ^ state >> 31


def hours_out(rate, mttr, year):
    """One draw after another, in Python's own integers and doubles."""
    state = split_mix(split_mix(key_of(1) + year * STEP) ^ key_of("z00", "u", 0))
    is_out, hour, out = ((split_mix(state) >> 11) + 1) / 2**53 <= rate, 0, []
    while hour < HOURS:
        state += STEP
        chance = 1 / mttr if is_out else rate / (1 - rate) / mttr
        spell = 1 + int(math.log(((split_mix(state) >> 11) + 1) / 2**53) / math.log1p(-chance))
        out += range(hour + 1, min(hour + spell, HOURS) + 1) if is_out else ()
        is_out, hour = not is_out, hour + spell
    return out


@pytest.mark.parametrize(
    ("rate", "mttr", "years"), [(0.4, 2, 40), (0.3, 24, 300), (0.02, 90, 3000)]
)
def test_every_spell_is_that_of_the_plain_generator(rate, mttr, years):
    system = replace(certain([[-1]] * HOURS), units=(Units(0, "U", 1, 1, rate, mttr),))
    expected = [hour for year in range(years) for hour in hours_out(rate, mttr, year)]
    assert np.array_equal(scarcity(system, range(years))[1].hour, expected)


def test_a_real_system_has_the_numbers_of_the_first_release(shared):
    path = shared / "data/adequacy/eraa-2023/eraa2023_ty2033_7zones.zip"
    zones = simulate(path, years=800)["zones"]
    found = {name: (zones[name]["lole_hours"], zones[name]["eens_mwh"]) for name in zones}
    assert found["germany"] == (249.425, 3966459.781237096)
    assert found["benelux"] == (52.695, 221452.88165669126)
    assert found["scandinavia"] == (0.06, 37.51962194625)
