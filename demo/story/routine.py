"""Everyday work: a rehearsal, a bulk action, a correction, outage messages and a move."""

from datetime import timedelta
from decimal import Decimal

from django.core.files.base import ContentFile

from auctions.operations import gate, offers, results, setup
from core.bulk import steps
from core.models import Job
from core.tables import Source
from core.tables.sources import zipped
from core.tables.writer import Sheet, csv_bytes
from core.times import HOUR
from demo.fleet import KINDS, Plant, demo_eic
from demo.story.stage import Stage
from registry.doors.units import UNITS
from registry.models import Application, Unit
from registry.operations import corrections, mechanisms, moves
from settlement.operations import outages
from settlement.queries.checks import open_checks

_OUTAGE = """<Unavailability_MarketDocument>
<mRID>demo-1</mRID><revisionNumber>1</revisionNumber><type>A80</type>
<createdDateTime>{start:%FT%TZ}</createdDateTime>
<TimeSeries><curveType>A03</curveType>
<{unit}mRID>{eic}</{unit}mRID><{unit}nominalP>{mw}</{unit}nominalP>
<Available_Period><timeInterval><start>{start:%FT%RZ}</start><end>{end:%FT%RZ}</end></timeInterval>
<resolution>PT60M</resolution><Point><position>1</position><quantity>0</quantity></Point>
</Available_Period></TimeSeries></Unavailability_MarketDocument>"""


def go_about_it(stage: Stage) -> None:
    for step in (_upload_factors, _rehearse, _verify_in_bulk, _correct, _report_an_outage, _move):
        step(stage)


def _finish(stage: Stage, job: Job | None) -> None:
    assert job
    stage.finish(job)


def _upload_factors(stage: Stage) -> None:
    rows = [[kind.technology, 0, kind.derating_factor] for kind in KINDS.values()]
    rows += [["battery", hours, factor] for hours, factor in ((6, "0.7"), (8, "0.8"))]
    unique = {(technology, hours): factor for technology, hours, factor in rows}
    headings = ["technology", "storage_hours", "factor"]
    table = Sheet("", headings, [[*key, factor] for key, factor in unique.items()])
    file = ContentFile(csv_bytes(table), "factors.csv")
    mechanisms.upload_derating_table(
        stage.as_("operator", stage.days_ago(5)), stage.next, file=file
    )


def _rehearse(stage: Stage) -> None:
    at = stage.days_ago(5) + HOUR
    draft = setup.draft_auction(
        stage.as_("operator", at),
        name="Trial of the bidding system",
        is_rehearsal=True,
        period=stage.next,
        gate_closes_at=at + HOUR,
        demand_curve=[{"quantity_mw": Decimal(mw), "price": Decimal(90_000)} for mw in (0, 20)],
    )
    auction, provider = (
        gate.open_auction(stage.as_("operator", at), draft),
        stage.as_("provider", at),
    )
    own = stage.next.applications.filter(
        cmu__provider=provider.party, cmu__obligations=None, qualified_mw__gt=10
    )
    for step, application in enumerate(own.order_by("pk")[:3], start=1):
        pair = {"price": Decimal(step * 10_000), "quantity_mw": Decimal(10), "duration_years": 1}
        offers.submit_offer(
            provider, auction, application=application, pairs=[pair | {"flexible": True}]
        )
    stage.finish(gate.close_gate(stage.as_("operator", at + HOUR), auction))
    results.approve_result(stage.as_("nra", at + 2 * HOUR), auction)
    results.publish(stage.as_("operator", at + 3 * HOUR), auction)


def _verify_in_bulk(stage: Stage) -> None:
    tso = stage.as_("tso", stage.days_ago(3))
    own = Unit.objects.filter(control_area__tso=tso.party, state=Unit.State.ELIGIBLE)
    action = steps.start(
        tso,
        resource=UNITS,
        door=next(each for each in UNITS.in_bulk if each.slug == "bulk-verify"),
        ids=own.order_by("-verification_due", "pk").values_list("pk", flat=True)[:12],
        values={"result": "eligible", "reason": ""},
        is_confirmed=True,
    )
    _finish(stage, action.job)


def _correct(stage: Stage) -> None:
    accepted = stage.next.applications.filter(state=Application.State.ACCEPTED)
    application = accepted.filter(derating_factor__lt=Decimal("0.9")).earliest("pk")
    kept = ("new_capacity_mw", "max_duration_years", "area", "is_clean")
    corrections.correct_prequalification(
        stage.as_("operator", stage.days_ago(3)),
        application,
        derating_factor=(application.derating_factor or 0) + Decimal("0.01"),
        reason="The factor was taken from the wrong row of the table.",
        **{name: getattr(application, name) for name in kept},
    )


def _report_an_outage(stage: Stage) -> None:
    tso = stage.as_("tso-fr", stage.days_ago(1))
    if planned := open_checks(tso.party, tso.now).first():
        unit = planned.cmu.units.earliest("pk")
        text = _OUTAGE.format(
            unit="production_RegisteredResource.pSRType.powerSystemResources.",
            eic=unit.eic,
            mw=unit.capacity_mw,
            start=planned.hour - HOUR,
            end=planned.hour + timedelta(hours=5),
        )
        stage.finish(outages.upload_outages(tso, file=ContentFile(text.encode(), "outage.xml")))


def _move(stage: Stage) -> None:
    """A provider with a running contract. It waits for its TSO, and then for the operator."""
    at, name = stage.days_ago(1), "Demo Aspen Cogeneration"
    plant = Plant(301, "Aspen Mill", "", "Ireland", "", KINDS["ocgt"], Decimal(12), 0, is_new=False)
    unit = {"provider": name, "control_area": "Ireland", **plant.unit_data(name, at.date())}
    days = {"first_day": stage.next.first_day, "last_day": stage.next.last_day}
    contract = {"reference": "OLD-17", "cmu": "ASPEN", "mechanism": stage.next.mechanism.code}
    tables = {
        "organisations": {"name": name, "country": "IE", "roles": "provider"},
        "units": unit,
        "cmus": {"cmu": "ASPEN", "provider": name, "units": demo_eic(plant.number)},
        "contracts": {**contract, "quantity_mw": 10, "price": 46_000, **days},
    }
    files = [
        Source(f"{table}.csv", csv_bytes(Sheet(table, list(row), [list(row.values())])))
        for table, row in tables.items()
    ]
    registry = stage.as_("registry", at)
    move = moves.upload_move(registry, file=ContentFile(zipped(files), "aspen.zip"))
    _finish(stage, move.job)
    _finish(stage, moves.confirm_move(registry, move).job)
