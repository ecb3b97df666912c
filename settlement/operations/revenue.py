"""Determining who gets a border's revenue in a delivery period (Art. 12 to 14)."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

from adequacy.models import Contribution
from adequacy.operations.recommendations import require_target_year
from auctions.models import BorderOutcome
from auctions.queries import published_borders
from core.actor import Actor
from core.errors import NotAllowed, Refused
from core.models import Organisation, Role, Zone
from core.operation import any_of, lock, operation
from core.times import show_day
from registry.models import EntryCapacity
from registry.operations.mechanisms import operates
from settlement.models import RevenueSplit
from settlement.operations.splits import enter_split
from settlement.queries.revenue import borders_to_split
from settlement.queries.sharing import BorderYear
from settlement.rules.revenue import EQUAL_KEY, NO_STUDY, Condition, Owner


def conditions_of(outcome: BorderOutcome) -> list[Condition]:
    return BorderYear(outcome.border.entry_capacity).conditions()


def _neighbour(zone: Zone, chosen: Organisation | None) -> Organisation:
    tsos = list(Organisation.objects.filter(control_areas__zone=zone).distinct())
    if chosen in tsos or (chosen is None and len(tsos) == 1):
        return chosen or tsos[0]
    raise Refused(
        f"Choose a TSO of {zone}: {', '.join(map(str, tsos)) or 'it has none yet'}.",
        field="neighbour_tso",
    )


@operation(by=any_of(Role.OPERATOR))
def split_revenue(
    actor: Actor,
    /,
    *,
    outcome: BorderOutcome | None = None,
    entry_capacity: EntryCapacity | None = None,
    **choices: Any,
) -> RevenueSplit:
    """For a border and period, named as such or by one of its auctions. See `_determine`."""
    border = outcome.border.entry_capacity if outcome else entry_capacity
    if not border or entry_capacity not in (None, border):
        raise Refused("Choose one border and delivery period.", field="entry_capacity")
    if not operates(actor, lock(border.period.mechanism)):
        raise NotAllowed
    if outcome and not published_borders().filter(pk=outcome.pk, splits=None).exists():
        raise Refused(
            "A border's revenue is split once, after the result is published.", field="outcome"
        )
    if not outcome and not borders_to_split(actor).filter(pk=border.pk).exists():
        raise Refused(
            "A border's revenue is split once, after its entry capacity is allocated.",
            field="entry_capacity",
        )
    year, why = BorderYear(lock(border)), f"It was split again for {outcome}."
    if earlier := border.splits.filter(is_current=True).first():
        choices = _keeping(earlier, year, choices)
    return _determine(actor, year, outcome, why, **choices)


def _keeping(earlier: RevenueSplit, year: BorderYear, choices: dict[str, Any]) -> dict[str, Any]:
    """A later auction's split is for the whole period, so what it leaves unsaid stays as agreed."""
    kept = {name: getattr(earlier, name) for name in ("neighbour_tso", "year_reason")}
    if not year.neighbours_periods:
        kept["neighbour_reference"] = earlier.neighbour_reference
    given = {name: value for name, value in choices.items() if value or name == "host_key"}
    if given.get("host_key", EQUAL_KEY) == EQUAL_KEY and not given.keys() & {"agreement", "owners"}:
        owners = [asdict(each) for each in _owners_of(earlier)]
        given |= {"host_key": earlier.host_key, "agreement": earlier.agreement, "owners": owners}
    return kept | given


def _owners_of(split: RevenueSplit) -> list[Owner]:
    return [Owner(each["name"], Decimal(str(each["key"]))) for each in split.owners]


@operation(
    by=lambda actor, split: operates(actor, split.entry_capacity.period.mechanism),
    locks="entry_capacity.period.mechanism",
)
def split_again(
    actor: Actor, /, earlier: RevenueSplit, *, reason: str, **choices: Any
) -> RevenueSplit:
    """For a split that rested on a wrong record, such as a neighbour's mechanism entered late."""
    if not earlier.is_current:
        raise Refused("A later split has replaced this one.")
    year = BorderYear(lock(earlier.entry_capacity))
    return _determine(actor, year, earlier.outcome, reason, **choices)


def _determine(
    actor: Actor,
    year: BorderYear,
    outcome: BorderOutcome | None,
    why: str,
    /,
    *,
    host_key: Decimal = EQUAL_KEY,
    agreement: str = "",
    neighbour_tso: Organisation | None = None,
    owners: Sequence[Mapping[str, Any]] = (),
    year_reason: str = "",
    neighbour_reference: str = "",
) -> RevenueSplit:
    border, others = year.border, [Owner(row["name"], row["key"]) for row in owners]
    if (host_key != EQUAL_KEY or others) and not agreement:
        raise Refused(
            "Name the agreement behind a key other than half and half (Art. 14(3)(a)).",
            field="agreement",
        )
    if neighbour_reference and year.neighbours_periods:
        raise Refused(
            f"{year.neighbours_periods[0].mechanism} is run here, so its own record counts.",
            field="neighbour_reference",
        )
    conditions = year.conditions(admitted_elsewhere=bool(neighbour_reference))
    split = RevenueSplit(
        entry_capacity=border,
        outcome=outcome or year.latest_outcome(),
        host_key=host_key,
        agreement=agreement,
        host_tso=border.period.mechanism.tso,
        neighbour_tso=_neighbour(border.zone, neighbour_tso),
        neighbour_reference=neighbour_reference,
        year_reason=year_reason,
    )
    if all(condition.met for condition in conditions):
        if not (contribution := year.central_study()):
            raise Refused(
                f"No central study with scarcity in {border.period.mechanism.zone} and this border"
                f" was approved by {show_day(year.allocated_on)}, so the concurrent stress is"
                " unknown (Art. 14(2)(b)). Ask the RCC to file it."
            )
        require_target_year(contribution.result.study, border.period, year_reason, "year_reason")
        split.contribution = contribution
    split.conditions = [asdict(condition) for condition in conditions]
    return enter_split(actor, split, year, others, why)


def follow_border(actor: Actor, border: EntryCapacity) -> None:
    """Split it anew, by the same key, if its revenue or Art. 12(6) has changed (law EUR 3)."""
    if not (current := list(border.splits.filter(is_current=True))):
        return
    year, earlier = BorderYear(lock(border)), current[0]
    before = [Condition(**each) for each in earlier.conditions]
    before = [each for each in before if each.article != NO_STUDY.article]
    conditions = [*before[:-1], replace(before[-1], met=year.is_fully_allocated)]
    if conditions == before and year.revenue == sum(each.revenue for each in current):
        return
    kept = ("outcome", "host_key", "agreement", "host_tso", "neighbour_tso")
    split = RevenueSplit(
        entry_capacity=border,
        **{name: getattr(earlier, name) for name in (*kept, "neighbour_reference", "year_reason")},
    )
    if all(condition.met for condition in conditions):
        split.contribution = earlier.contribution or _fitting_study(year, earlier.year_reason)
        conditions += [] if split.contribution else [NO_STUDY]
    split.conditions = [asdict(condition) for condition in conditions]
    owners = _owners_of(earlier)
    # Whoever made the change, such as a provider, is no party to the split.
    enter_split(Actor(actor.now), split, year, owners, "The border's allocations have changed.")


def _fitting_study(year: BorderYear, year_reason: str) -> Contribution | None:
    found = year.central_study()
    is_unfit = found and found.result.study.is_for_other_years(year.border.period)
    return None if is_unfit and not year_reason else found
