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
from core.quantities import counted, round_half_up, show, show_mw
from core.queries import regulators_of
from registry.models import DeliveryPeriod, EntryCapacity, Mechanism
from registry.operations import entry

State = Recommendation.State


@operation(by=any_of(Role.RCC))
def recommend(
    actor: Actor,
    *,
    study: Study,
    period: DeliveryPeriod,
    year_reason: str = "",
    no_scarcity: bool = False,
) -> list[Recommendation]:
    """For each border of the mechanism that takes foreign capacity.

    With `no_scarcity`, the RCC says that the zone is never short, and recommends no figure.
    """
    mechanism = lock(period).mechanism
    result = _result_for(study, mechanism)
    require_target_year(study, period, year_reason, "year_reason")
    if not (result.scarcity_hours or no_scarcity):
        raise Refused(
            f"{mechanism.zone} is never short in this study, so there is no scarcity to measure."
            " Choose another study, or say so to the TSO, which then sets its own figures.",
            field="no_scarcity",
        )
    if result.scarcity_hours and no_scarcity:
        hours = counted(result.scarcity_hours, "scarcity hour")
        raise Refused(f"{mechanism.zone} has {hours} in this study.", field="no_scarcity")
    found = {
        zone: queries.between(mechanism.zone, zone).filter(result=result).first()
        for zone in mechanism.entry_zones()
    }
    if not (any(found.values()) if result.scarcity_hours else found):
        raise Refused(
            f"The study has none of the borders over which {mechanism} takes foreign capacity.",
            field="study",
        )

    standard, misses = mechanism.reliability_standard_hours, _missed_standards(study)
    missed = None if standard is None or result.lole_hours is None else mechanism in misses
    issued = []
    for zone, contribution in found.items():
        if result.scarcity_hours and not (contribution or _is_stuck(period, zone)):
            continue
        for earlier in period.recommendations.filter(zone=zone, state=State.PENDING):
            _supersede(actor, earlier)
        recommendation = store(
            Recommendation(period=period, zone=zone, contribution=contribution, author=actor.party),
            result=result,
            year_reason=year_reason if study.is_for_other_years(period) else "",
            issued_at=actor.now,
            standard_hours=standard,
            standard_missed=missed,
            others_missing_standard=[miss for each, miss in misses.items() if each != mechanism],
        )
        summary = f"Recommended {_figure(recommendation)}, from {study}."
        notes = [recommendation.year_reason, *recommendation.warnings]
        audit.record(actor, recommendation, "issued", " ".join([summary, *filter(None, notes)]))
        issued.append(recommendation)
    inbox.notify(
        actor,
        [mechanism.tso, *regulators_of(mechanism.zone)],
        f"Entry capacity is recommended for {period}",
        "\n".join([*_notice_lines(result, found, misses.values()), *issued[0].warnings]),
        about=issued[0],
    )
    return issued


def require_target_year(study: Study, period: DeliveryPeriod, reason: str, field: str) -> None:
    """A study is used for no other years without a stated reason (Art. 10(1), (3))."""
    if study.is_for_other_years(period) and not reason.strip():
        raise Refused(
            f"“{study}” is for {study.target_years_text}, and not for {period} (Art. 10(3)). To use"
            " it all the same, say why.",
            field=field,
        )


def _is_stuck(period: DeliveryPeriod, zone: Zone) -> bool:
    """CMUs from there have applied, and no auction can open until the TSO has a case to answer."""
    has_applied = period.applications.filter(cmu__control_area__zone=zone).exists()
    return has_applied and not period.recommendations.filter(zone=zone).exists()


def _figure(recommendation: Recommendation) -> str:
    mw = recommendation.recommended_mw
    return "no figure" if mw is None else show_mw(mw)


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
    return result


def _notice_lines(
    result: ZoneResult, found: Mapping[Zone, Contribution | None], misses: Iterable[dict[str, Any]]
) -> Iterator[str]:
    otherwise = "not in this study" if result.scarcity_hours else "no figure"
    for zone, contribution in found.items():
        figure = show_mw(contribution.mec_mw) if contribution else otherwise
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


@operation(by=is_its_tso, locks="period.mechanism")
def set_entry_capacity(
    actor: Actor,
    recommendation: Recommendation,
    *,
    set_mw: Decimal,
    reason: str = "",
    national: Contribution | None = None,
) -> Recommendation:
    period, zone = recommendation.period, recommendation.zone
    recommended_mw = recommendation.recommended_mw
    if recommendation.state == State.SUPERSEDED:
        raise Refused("A later recommendation has superseded this one.")
    if recommended_mw is None and not reason:
        raise Refused("The RCC could recommend no figure. Say what yours rests on.", field="reason")
    if set_mw != recommended_mw and not reason:
        raise Refused(
            f"Say why it differs from the recommended {_figure(recommendation)}.", field="reason"
        )
    if national and not queries.national_for(recommendation).filter(pk=national.pk).exists():
        raise Refused("It is not this border in a national study.", field="national")
    if national:
        require_target_year(national.result.study, period, reason, "reason")
    in_force = period.recommendations.filter(zone=zone, state=State.SET)
    for earlier in in_force.exclude(pk=recommendation.pk):
        _supersede(actor, earlier)
    border = period.entry_capacities.filter(zone=zone).first()
    changes = audit.changes(border, {"maximum_mw": set_mw}) if border else {}
    border = border or EntryCapacity(period=period, zone=zone, maximum_mw=set_mw)
    store(border, recommended_mw=recommended_mw, reason=reason, set_at=actor.now)
    entry.set_maximum(actor, border, set_mw)
    store(recommendation, state=State.SET, set_mw=set_mw, reason=reason, national=national)
    summary = (
        f"Set to {show_mw(set_mw)}, on a recommendation of {_figure(recommendation)}. {reason}"
    )
    if border.excess_mw:
        summary += (
            f" Contracts that stand exceed it by {show_mw(border.excess_mw)}; nothing is free."
        )
    audit.record(actor, recommendation, "set", summary)
    audit.record(actor, border, "set", summary, changes)
    told = [period.mechanism.operator, recommendation.author, *regulators_of(period.mechanism.zone)]
    inbox.notify(actor, told, f"Entry capacity is set for {border}", summary, about=border)
    issued = period.recommendations.all()
    if not issued.filter(state=State.PENDING).exists():  # one notice tells of all its borders
        for each in issued:
            inbox.task_done(actor, each)
    return recommendation
