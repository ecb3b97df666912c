"""The RCC recommends each border's entry capacity, and the TSO sets it (Art. 10)."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from adequacy import queries
from adequacy.models import Contribution, Recommendation, Study, ZoneResult
from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import Role, Zone
from core.operation import any_of, lock, operation, store
from core.quantities import round_half_up, show, show_mw
from core.queries import regulators_of
from registry.models import DeliveryPeriod, EntryCapacity, Mechanism

State = Recommendation.State


@operation(by=any_of(Role.RCC))
def recommend(actor: Actor, *, study: Study, period: DeliveryPeriod) -> list[Recommendation]:
    """For each border of the mechanism that takes foreign capacity."""
    mechanism = lock(period).mechanism
    result = _result_for(study, mechanism)
    found = {
        zone: queries.between(mechanism.zone, zone).filter(result=result).first()
        for zone in mechanism.entry_zones()
    }
    if not any(found.values()):
        raise Refused(
            f"The study has none of the borders over which {mechanism} takes foreign capacity.",
            field="study",
        )

    standard, misses = mechanism.reliability_standard_hours, _missed_standards(study)
    missed = None if standard is None or result.lole_hours is None else mechanism in misses
    issued = []
    for zone, contribution in found.items():
        if contribution is None:
            continue
        for earlier in period.recommendations.filter(zone=zone, state=State.PENDING):
            _supersede(actor, earlier)
        recommendation = store(
            Recommendation(period=period, zone=zone, contribution=contribution, author=actor.party),
            issued_at=actor.now,
            standard_hours=standard,
            standard_missed=missed,
            others_missing_standard=[miss for each, miss in misses.items() if each != mechanism],
        )
        summary = f"Recommended {show_mw(contribution.mec_mw)}, from {study}."
        audit.record(actor, recommendation, "issued", summary)
        issued.append(recommendation)
    inbox.notify(
        actor,
        [mechanism.tso, *regulators_of(mechanism.zone)],
        f"Entry capacity is recommended for {period}",
        "\n".join(_notice_lines(found, misses.values())),
        about=issued[0],
    )
    return issued


def _result_for(study: Study, mechanism: Mechanism) -> ZoneResult:
    """The mechanism's zone in a study from which its entry capacity can follow."""
    if study.scenario not in Study.FOR_ENTRY_CAPACITY:
        raise Refused(
            "Entry capacity comes from a scenario with capacity mechanisms (Art. 10(2)).",
            field="study",
        )
    result = study.zones.filter(zone__iexact=mechanism.zone.code).first()
    if result is None:
        names = ", ".join(study.zones.values_list("zone", flat=True))
        raise Refused(f"The study has no zone {mechanism.zone}. It has {names}.", field="study")
    if not result.scarcity_hours:
        raise Refused(
            f"{mechanism.zone} is never short in this study, so there is no scarcity to measure.",
            field="study",
        )
    return result


def _notice_lines(
    found: Mapping[Zone, Contribution | None], misses: Iterable[dict[str, Any]]
) -> Iterator[str]:
    for zone, contribution in found.items():
        figure = show_mw(contribution.mec_mw) if contribution else "not in this study"
        yield f"From {zone}: {figure}."
    for miss in misses:
        yield (
            f"{miss['zone']} misses its reliability standard in this study: it is short for "
            f"{show(round_half_up(miss['lole_hours'], 2))} hours a year, against "
            f"{show(miss['standard_hours'])} (Art. 10(6))."
        )


def _missed_standards(study: Study) -> dict[Mechanism, dict[str, Any]]:
    """Art. 10(6) asks about every country with a mechanism, and not only the one that imports."""
    lole = {zone.casefold(): hours for zone, hours in study.zones.values_list("zone", "lole_hours")}
    misses = {}
    for each in Mechanism.objects.select_related("zone"):
        standard, hours = each.reliability_standard_hours, lole.get(each.zone.code.casefold())
        if standard is not None and hours is not None and Decimal(str(hours)) > standard:
            misses[each] = {
                "zone": each.zone.code,
                "lole_hours": hours,
                "standard_hours": float(standard),
            }
    return misses


def _supersede(actor: Actor, earlier: Recommendation) -> None:
    store(earlier, state=State.SUPERSEDED)
    audit.record(actor, earlier, "superseded", "Superseded by a later recommendation.")


def is_its_tso(actor: Actor, recommendation: Recommendation) -> bool:
    return actor.acts_as(Role.TSO, recommendation.period.mechanism.tso_id)


@operation(by=is_its_tso)
def set_entry_capacity(
    actor: Actor,
    recommendation: Recommendation,
    *,
    set_mw: Decimal,
    reason: str = "",
    national: Contribution | None = None,
) -> Recommendation:
    period, zone = recommendation.period, recommendation.zone
    recommended_mw = recommendation.contribution.mec_mw
    if recommendation.state == State.SUPERSEDED:
        raise Refused("A later recommendation has superseded this one.")
    if set_mw != recommended_mw and not reason:
        raise Refused(
            f"Say why it differs from the recommended {show_mw(recommended_mw)}.", field="reason"
        )
    if national and not queries.national_for(recommendation).filter(pk=national.pk).exists():
        raise Refused("It is not this border in a national study.", field="national")
    locked = period.entry_capacities.select_for_update(no_key=True)
    border = locked.filter(zone=zone).first() or EntryCapacity(period=period, zone=zone)
    if set_mw < (taken_mw := border.allocated_mw + border.reserved_mw):
        raise Refused(
            f"{show_mw(taken_mw)} are allocated or on offer in an auction already.", field="set_mw"
        )
    in_force = period.recommendations.filter(zone=zone, state=State.SET)
    for earlier in in_force.exclude(pk=recommendation.pk):
        _supersede(actor, earlier)
    changes = audit.changes(border, {"maximum_mw": set_mw}) if border.pk else {}
    store(border, maximum_mw=set_mw, recommended_mw=recommended_mw, reason=reason, set_at=actor.now)
    store(recommendation, state=State.SET, set_mw=set_mw, reason=reason, national=national)
    summary = (
        f"Set to {show_mw(set_mw)}, on a recommendation of {show_mw(recommended_mw)}. {reason}"
    )
    audit.record(actor, recommendation, "set", summary)
    audit.record(actor, border, "set", summary, changes)
    told = [period.mechanism.operator, recommendation.author, *regulators_of(period.mechanism.zone)]
    inbox.notify(actor, told, f"Entry capacity is set for {border}", summary, about=border)
    return recommendation
