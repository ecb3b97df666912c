"""The de-rated MW that a CMU brings to an auction."""

from decimal import Decimal as D

from registry.operations import applications, mechanisms
from tests.support.world import refused


def test_the_periods_derating_factors_apply_by_technology(world):
    factors = [
        {"technology": "ccgt", "factor": D("0.9")},
        {"technology": "wind", "factor": D("0.1")},
    ]
    with refused("each technology once"):
        mechanisms.set_derating_factors(world["operator"], world.period, factors=factors * 2)
    mechanisms.set_derating_factors(world["operator"], world.period, factors=factors)
    mixed = world.application(
        world.cmu(of=[world.unit(mw=300), world.unit(mw=100, technology="wind")])
    )
    assert applications.prequalify(world["operator"], mixed, result="accepted").qualified_mw == 280
    with refused(field="derating_factor"):
        applications.prequalify(
            world["operator"], world.application(world.cmu(technology="solar")), result="accepted"
        )
