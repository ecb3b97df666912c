"""The de-rated MW that a CMU brings to an auction."""

from contextlib import nullcontext
from decimal import Decimal as D

import pytest
from django.core.files.base import ContentFile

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


TABLE = """technology,from_mw,up_to_mw,storage_hours,factor (%)
Storage (Duration 1h),,,,7.74
storage,,,2,15.39
battery,,,4,30.78
ccgt,,100,,92
Combined Cycle Gas Turbine (CCGT),100.001,400,,90
"""


def upload(world, text):
    file = ContentFile(text.encode(), "factors.csv")
    return mechanisms.upload_derating_table(world["operator"], world.period, file=file)


@pytest.mark.parametrize(
    ("technology", "mw", "mwh", "qualified_mw"),
    [
        ("battery", 149, 298, "22.931"),
        ("battery", 149, "297.999", "11.532"),  # 149 x 7.74%
        ("battery", 100, 1200, "30.78"),
        ("pumped_hydro", 100, 1200, "15.39"),
        ("battery", 100, 50, None),
        ("ccgt", 100, 0, "92"),
        ("ccgt", 400, 0, "360"),
        ("ccgt", 401, 0, None),
        ("wind", 10, 0, None),
    ],
)
def test_the_table_goes_by_technology_size_and_duration(world, technology, mw, mwh, qualified_mw):
    upload(world, TABLE)
    application = world.application(
        world.cmu("home", technology=technology, mw=mw, storage_mwh=D(mwh))
    )
    with refused("The period has none") if qualified_mw is None else nullcontext():
        applications.prequalify(world["operator"], application, result="accepted")
        assert application.qualified_mw == D(qualified_mw)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("technology,factor\nccgt,92", "not a factor such as"),
        ("technology,factor\nccgt,0.12345", "not a factor such as"),
        ("technology,factor_percent\nccgt,0.92", "headed as percent"),
        ("technology,factor\nfusion,0.9", "“fusion” is not one of"),
        ("technology,factor\nstorage,0.9\nbattery,0.8", "Row 2 has the same"),
        ("technology,factor,largest MW\nccgt,0.9,5", "may decide which factor applies"),
        ("technology,factor,from_mw,up_to_mw\nccgt,0.9,5,4", "not below from_mw"),
        (
            "technology,factor,storage_hours\nStorage (Duration 2h),0.9,3",
            "differs from the duration",
        ),
        ("technology,factor,duration (min)\nbattery,0.9,30", "must be in hours"),
        ("technology,factor", "no rows"),
    ],
)
def test_a_doubtful_table_is_refused(world, text, words):
    with refused(words):
        upload(world, text)


def test_the_table_downloads_as_it_is_read_and_plain_factors_replace_it(world):
    bands = upload(
        world,
        TABLE.replace("factor (%)", "factor").replace("\n", "%\n").replace("factor%", "factor"),
    ).derating_bands
    sheet = world.client("provider").get(f"/periods/{world.period.pk}/derating-sheet/").getvalue()
    file = ContentFile(sheet, "factors.xlsx")
    assert (
        mechanisms.upload_derating_table(world["operator"], world.period, file=file).derating_bands
        == bands
    )
    assert bands[0].factor == D("0.0774")
    plain = [{"technology": "ccgt", "factor": D(1)}]
    assert (
        len(
            mechanisms.set_derating_factors(
                world["operator"], world.period, factors=plain
            ).derating_bands
        )
        == 1
    )
