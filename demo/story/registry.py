"""Zones, mechanisms, and a fleet that is registered, verified and prequalified."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from core.operations import places
from demo.fleet import KINDS, NEW_ABROAD, Plant, plants
from demo.story.stage import TSO_OF, Stage
from registry.models import Application, Cmu, DeliveryPeriod, Unit
from registry.operations import applications, mechanisms, units, verification

_ZONES = (
    (
        "SEM",
        "Ireland and Northern Ireland",
        "IE",
        "Europe/Dublin",
        {"Ireland": "IE", "Northern Ireland": "XI"},
    ),
    ("GB", "Great Britain", "GB", "Europe/London", {"Great Britain": "GB"}),
    ("FR", "France", "FR", "Europe/Paris", {"France": "FR"}),
)
_MECHANISMS = (("SEM", "operator", "tso"), ("GB", "tso-gb", "tso-gb"), ("FR", "tso-fr", "tso-fr"))


def set_the_scene(stage: Stage) -> None:
    at = stage.from_past_start(-1560)
    registry, zones = stage.as_("registry", at), {}
    for code, name, country, timezone, areas in _ZONES:
        zones[code] = places.add_zone(
            registry, code=code, name=name, country=country, timezone=timezone
        )
        for area, area_country in areas.items():
            tso = stage.organisation(TSO_OF[area])
            stage.control_areas[area] = places.add_control_area(
                registry, name=area, zone=zones[code], country=area_country, tso=tso
            )
    for start, end in (("SEM", "GB"), ("SEM", "FR"), ("GB", "FR")):
        places.add_border(registry, start=zones[start], end=zones[end])

    for code, operator_key, tso_key in _MECHANISMS:
        operator = stage.as_(operator_key, at)
        mechanism = stage.mechanisms[code] = mechanisms.define_mechanism(
            operator,
            code=f"{code}-CM",
            name=f"Demo capacity mechanism of {zones[code].name}",
            zone=zones[code],
            tso=stage.organisation(tso_key),
            minimum_mw=Decimal(1),
            reliability_standard_hours=Decimal(8 if code == "SEM" else 3),
        )
        for offset in range(4):
            year: dict[str, Any] = stage.capacity_year(offset)
            mechanisms.add_period(operator, mechanism, **year)
    sem, operator = stage.mechanisms["SEM"], stage.as_("operator", at)
    ireland = mechanisms.add_area(operator, sem, name="Ireland")
    mechanisms.add_area(operator, sem, name="Dublin", parent=ireland)
    mechanisms.add_area(operator, sem, name="Northern Ireland")
    factors = [
        {"technology": kind.technology, "factor": Decimal(kind.derating_factor)}
        for kind in KINDS.values()
    ]
    for period in sem.periods.all():
        mechanisms.set_derating_factors(operator, period, factors=factors)
    stage.past, stage.next = sem.periods.earliest("first_day"), sem.periods.latest("first_day")


def draft(stage: Stage, plant: Plant, at: datetime) -> Unit:
    provider = stage.as_(plant.provider, at)
    data = plant.unit_data(provider.party.name, at.date())
    return units.register_unit(
        provider, control_area=stage.control_areas[plant.control_area], **data
    )


def register(stage: Stage, plant: Plant, at: datetime) -> Unit:
    unit = units.submit_unit(stage.as_(plant.provider, at), draft(stage, plant, at))
    return verification.decide_registration(
        stage.as_(TSO_OF[plant.control_area], at), unit, decision="approved"
    )


def register_fleet(stage: Stage) -> None:
    for plant in (*plants(), NEW_ABROAD):
        at = stage.from_past_start(-1540 if plant.offers_early else -440)
        if plant.is_new and not plant.number % 2:
            at = stage.days_ago(120)
        unit = register(stage, plant, at)
        stage.cmus[plant] = units.form_cmu(
            stage.as_(plant.provider, at), name=plant.name, units=[unit]
        )


def apply(
    stage: Stage, plant: Plant, cmu: Cmu, period: DeliveryPeriod, at: datetime
) -> Application:
    is_new = plant.is_new and not cmu.obligations.exists()
    return applications.apply(
        stage.as_(plant.provider, at),
        cmu=cmu,
        period=period,
        new_capacity_mw=cmu.capacity_mw * is_new,
    )


def prequalify(
    stage: Stage,
    plant: Plant,
    period: DeliveryPeriod,
    at: datetime,
    operator: str = "operator",
    factor: Decimal | None = None,
) -> Application:
    application = apply(stage, plant, stage.cmus[plant], period, at)
    return applications.prequalify(
        stage.as_(operator, at),
        application,
        result="accepted",
        derating_factor=factor,
        max_duration_years=10 if application.new_capacity_mw else 1,
        area=period.mechanism.areas.filter(name=plant.area).first(),
        is_clean=not plant.kind.co2_g_per_kwh,
    )


def leave_work(stage: Stage) -> None:
    for plant, cmu in stage.cmus.items():
        unit = cmu.units.get()
        if unit.verification_due and unit.verification_due < stage.now.date():
            at = stage.days_ago(350 if plant.number % 25 == 0 else 130 + plant.number)
            verification.verify_again(
                stage.as_(TSO_OF[plant.control_area], at), unit, result="eligible"
            )

    def newcomer(number: int, name: str, kind: str, mw: int) -> Plant:
        return Plant(
            number, name, "provider", "France", "", KINDS[kind], Decimal(mw), 0, is_new=False
        )

    at = stage.days_ago(2)
    provider = stage.as_("provider", at)
    draft(stage, newcomer(201, "Roseau Battery", "battery", 40), at)
    units.submit_unit(provider, draft(stage, newcomer(202, "Ajonc Peaker", "ocgt", 60), at))
    sites = [
        newcomer(203 + site, f"Bruyère site {site + 1}", "demand", 4 + site) for site in range(3)
    ]
    aggregate = units.form_cmu(
        provider, name="Bruyère Flex", units=[register(stage, site, at) for site in sites]
    )
    apply(stage, sites[0], aggregate, stage.next, at)
