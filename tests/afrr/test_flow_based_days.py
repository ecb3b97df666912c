"""Flow-based limits on the platform.

A MW from NO1 to SE3 loads `Line` with 0.5 MW. A tenth of its margin of 60 lets 12 MW through.
"""

import io
import zipfile
from decimal import Decimal as D

import pytest

from afrr.models import DefaultLimit, ReserveTerms
from afrr.operations import curtailments, domains, inputs, oversight, setup, terms
from afrr.queries.steps import Progress
from core.errors import Refused
from core.models import Zone
from tests.afrr.market import DAY, file
from tests.support.commands import as_json
from tests.support.world import refused

ELEMENTS = "mtu,last_mtu,element,margin_mw,default_percent\n1,24,Line,60,\n1,24,Other,500,"
PTDFS = (
    "mtu,last_mtu,element,zone,ptdf\n1,24,Line,NO1,0.3\n1,24,Line,SE3,-0.2\n1,24,Line,DK1,0.9\n"
    "1,24,Other,NO1,0\n1,24,Other,SE3,0.4"
)


@pytest.fixture
def flow(market):
    ReserveTerms.objects.update(flow_based=True)
    return market


def upload(market, day, elements=ELEMENTS, ptdfs=PTDFS):
    return domains.upload_domain(
        market["tso_se"],
        day,
        elements=file(elements, "elements.csv"),
        ptdfs=file(ptdfs, "ptdfs.csv"),
    )


def prepared(market, dear_mw=30):
    day = market.day()
    market.demand(day)
    market.prices(day.day - DAY)
    market.bid(day, "bsp", "NO1", 60, 10)
    market.bid(day, "bsp_two", "SE3", dear_mw, 50)
    return day


def public(market, name, day):
    reply = market.world.client(None).get(f"/api/v1/public/afrr/{name}/?day={day.day}")
    return [each for each in reply.json()["results"] if each["mtu"] == 1]


def picked(rows, *names):
    return [tuple(each[name] for name in names) for each in rows]


def test_a_flow_based_day_clears_as_its_folder_does(flow, tmp_path):
    day, operator = prepared(flow), flow.world.client("tso_se")
    tables = {"elements": file(ELEMENTS), "ptdfs": file(PTDFS)}
    assert operator.post(f"/api/v1/afrr/days/{day.pk}/domain/", tables).status_code == 200
    day, operator = flow.close(day), flow.world.client("tso_se")
    # The shadow price is (50 - 10 - 0.1) / 0.5, and the capacity's price half of it plus 0.1.
    assert picked(public(flow, "elements", day), "element", "load_mw", "shadow_price") == [
        ("Line", 6, 79.8),
        ("Other", 0, 0),
    ]
    assert picked(public(flow, "allocation", day), "from", "capacity_mw", "up_mw", "up_price") == [
        ("NO1", None, 12, 40),
        ("SE3", None, 0, None),
    ]
    assert day.result.to_providers == 24 * (32 * 10 + 8 * 50)
    assert day.benefit_at and operator.get(f"/publications/afrr/?day={day.day}").status_code == 200
    (tmp_path / "day.zip").write_bytes(operator.get(f"/afrr/days/{day.pk}/replay/").getvalue())
    replayed = as_json("clear_afrr", tmp_path / "day.zip")
    assert replayed["objective"] == float(day.result.objective) == pytest.approx(24 * 721.2)


def test_a_raised_element_is_reported_for_the_border_that_loads_it(flow):
    """SE3 has 5 MW of its own. 15 MW put 7.5 on Line, whose limit rises from 6 to 8 of 60 MW.

    That has room for 16 MW, and without the rise for 12.
    """
    day = flow.close(upload(flow, prepared(flow, dear_mw=5)))
    rise = day.rises.get()
    assert (rise.border, rise.highest_percent) == (flow.border, D("13.33"))
    assert picked(rise.by_mtu[:1], "allocated_mw", "above_default_mw") == [(16, 4)]
    assert "Raised on Line. SE3 needed 20 MW up" in flow.notices("nra_se", "Raised limit")[0]
    job = oversight.draw_up_report(flow["tso_se"], first_day=day.day, last_day=day.day)
    sections = {each["title"]: each for each in flow.world.finish(job).sections}
    impact = sections["Impact on energy"]
    row = dict(zip(impact["headings"], impact["rows"][0], strict=True))
    assert (row["Allocated (MWh)"], row["Congestion income (EUR)"]) == (24 * 16, 24 * 16 * 40)


def test_a_day_with_no_domain_stops_and_a_given_one_is_final_at_the_gate(flow):
    day = flow.close(prepared(flow))
    assert "The flow-based domain is missing" in flow.notices("tso_se", "Stopped")[0]
    upload(flow, day)
    assert "gave the flow-based domain" in flow.notices("nra_no", "after the gate")[0]
    with refused("The domain is final"):
        upload(flow, day, ELEMENTS.replace("60", "600"))
    assert flow.close(day).is_cleared
    with refused("figures are final"):
        upload(flow, day)


def test_a_later_upload_replaces_the_domain_and_a_new_border_needs_its_ptdfs(flow):
    day, operator = upload(flow, flow.day()), flow["tso_se"]
    upload(flow, day, ELEMENTS.replace("60", "70"))
    content = flow.world.client("nra_se").get(f"/afrr/days/{day.pk}/domain-tables/").getvalue()
    assert b"1,Line,70" in zipfile.ZipFile(io.BytesIO(content)).read("elements.csv")
    finland = Zone.objects.create(code="FI", name="FI", country="FI")
    zone = setup.add_zone(operator, zone=finland, tso=operator.party, first_day=day.day)
    setup.add_border(operator, start=flow.zones[1], end=zone, first_day=day.day)
    assert "has no PTDFs for FI" in Progress(day).capacity.lacks[0].text
    day, complete = flow.close(day), PTDFS + "\n1,24,Line,FI,0\n1,24,Other,FI,0"
    with refused("The domain is final"):
        upload(flow, day, ELEMENTS, complete)
    upload(flow, day, ELEMENTS.replace("60", "70"), complete)
    assert not Progress(day).capacity.lacks


@pytest.mark.parametrize(
    ("elements", "ptdfs", "cause"),
    [
        (ELEMENTS, PTDFS.replace("Other,NO1", "Other,NO2"), "no PTDF for NO1"),
        (ELEMENTS.replace("24", "23"), PTDFS.replace("24", "23"), "no element in MTU 24"),
        (ELEMENTS.replace("24,Line", "25,Line"), PTDFS, "The day's MTUs are 1 to 24"),
        (ELEMENTS + "\n7,,line,5,", PTDFS, "Row 2 has the same MTU and element"),
        (ELEMENTS, PTDFS.replace("0.3", "30"), "a fraction from -1 to 1"),
        (ELEMENTS, PTDFS + "\n1,24,Third,NO1,0", "no such element"),
        (ELEMENTS.replace("Line", "L" * 201), PTDFS.replace("Line", "L" * 201), "at most 200"),
        (ELEMENTS.replace("60,", "60,12"), PTDFS, "Raise the border's default first"),
        (PTDFS, ELEMENTS, "margin_mw"),
    ],
    ids=lambda text: text[-25:],
)
def test_a_bad_domain_is_refused_with_its_cause_once(flow, elements, ptdfs, cause):
    with pytest.raises(Refused, match=cause) as refusal:
        upload(flow, flow.day(), elements, ptdfs)
    assert len(set(refusal.value.faults)) == len(refusal.value.faults)
    assert "missing" in Progress(flow.day()).capacity.lacks[0].text


def test_an_element_may_have_the_default_of_a_border_that_loads_it(flow):
    day = prepared(flow)
    DefaultLimit.objects.create(
        border=flow.border, first_day=day.day, percent=12, announced_at=flow.world.now
    )
    with refused("above 10%"):
        upload(flow, day, ELEMENTS.replace("500,", "500,12"))
    day = flow.close(upload(flow, day, ELEMENTS.replace("60,", "60,12")))
    assert picked(public(flow, "allocation", day)[:1], "up_mw", "percent_applied") == [(14, 12)]


def test_each_kind_of_day_refuses_the_other_kinds_limits(market):
    with refused("its borders' capacities"):
        upload(market, market.day())
    with refused("a month ahead"):
        terms.set_terms(market["tso_se"], first_day=market.first_day + 20 * DAY, flow_based=True)
    new = terms.set_terms(market["tso_se"], first_day=market.first_day + 31 * DAY, flow_based=True)
    assert "critical network element" in market.notices("bsp", "algorithm from 5 Apr")[0]
    market.demand(source := market.day())
    market.capacities(source)
    market.tick(market.world.now + 30 * DAY)
    with refused("This day is flow-based"):
        market.capacities(day := new.days.last())
    inputs.copy_figures(market["tso_no"], day, source=source)
    assert {each.kind for each in day.inputs.all()} == {"demand"}


def test_a_curtailment_of_a_flow_based_day_needs_energys_capacity(flow):
    day = flow.close(upload(flow, prepared(flow)))
    loss = {"border": flow.border, "first_mtu": 1, "last_mtu": 1, "curtailed_mw": D(50)}
    loss |= {"cause": "emergency", "reason": "A line tripped."}
    with refused("the day is flow-based"):
        curtailments.curtail(flow["tso_no"], day, **loss)
    lost = curtailments.curtail(flow["tso_no"], day, energy_mw=D(88), **loss)
    assert picked(lost.by_mtu, "energy_mw", "up_mw") == [(44, 6)]
