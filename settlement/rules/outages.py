"""What outage messages say of a unit's availability (cross-border rules, Art. 18(6)(a), (7))."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise

from core.errors import Refused
from core.quantities import ZERO, round_mw
from core.times import HOUR
from settlement.rules.hours import Span

_SECOND = timedelta(seconds=1)


@dataclass(frozen=True)
class Outage:
    """Its subject is a generation unit, or a whole plant. Each step has the MW that are left."""

    subject_eic: str
    plant_eic: str
    name: str
    nominal_mw: Decimal | None
    steps: tuple[tuple[Span, Decimal], ...]

    def steps_in(self, span: Span) -> list[tuple[Span, Decimal]]:
        return [
            (own, mw)
            for own, mw in self.steps
            if own.starts_at < span.ends_at and span.starts_at < own.ends_at
        ]


@dataclass(frozen=True)
class Message:
    sender: str
    mrid: str
    revision: int
    created_at: datetime
    is_cancelled: bool
    outages: tuple[Outage, ...]
    file: str = field(default="", compare=False)


@dataclass(frozen=True)
class Availability:
    """In one hour. It `is_covered` if messages speak of every minute."""

    mean_mw: Decimal
    lowest_mw: Decimal
    is_covered: bool


def in_force(messages: Iterable[Message]) -> list[Message]:
    """The latest revision of each message, unless that one is cancelled. The oldest come first."""
    versions = defaultdict(list)
    for each in dict.fromkeys(messages):
        versions[each.sender, each.mrid].append(each)
    found = []
    for own in versions.values():
        *earlier, latest = sorted(own, key=_recency)
        if earlier and not latest.is_cancelled and _recency(earlier[-1]) == _recency(latest):
            raise Refused(
                f"{earlier[-1].file} has the same revision of {latest.mrid}, and says otherwise.",
                file=latest.file,
            )
        found += [latest] * (not latest.is_cancelled)
    return sorted(found, key=lambda each: each.created_at)


def _recency(message: Message) -> tuple[int, bool, datetime]:
    """A message may be cancelled with no new revision."""
    return message.revision, message.is_cancelled, message.created_at


def revisions(messages: Iterable[Message]) -> dict[str, list[int]]:
    """Each message's latest state. Of two such lists, the greater is the later."""
    in_order = sorted(messages, key=_recency)
    return {f"{each.sender} {each.mrid}": [each.revision, each.is_cancelled] for each in in_order}


def plants(messages: Iterable[Message]) -> dict[str, str]:
    """The plant of each generation unit that is named, by EIC."""
    return {
        outage.subject_eic: outage.plant_eic
        for each in messages
        for outage in each.outages
        if outage.plant_eic not in ("", outage.subject_eic)
    }


def availability(outages: Iterable[Outage], nominal_mw: Decimal, hour: datetime) -> Availability:
    """Where messages overlap the lowest holds, and outside them the nominal MW."""
    span = Span(hour, hour + HOUR)
    steps = [step for each in outages for step in each.steps_in(span)]
    inside = (edge for own, _ in steps for edge in (own.starts_at, own.ends_at))
    edges = sorted({hour, span.ends_at, *(edge for edge in inside if hour < edge < span.ends_at)})
    mw_seconds, levels_mw, is_covered = ZERO, [], True
    for start, end in pairwise(edges):
        said_mw = [mw for own, mw in steps if own.starts_at <= start < own.ends_at]
        levels_mw.append(min(said_mw, default=nominal_mw))
        mw_seconds += levels_mw[-1] * ((end - start) // _SECOND)
        is_covered &= bool(said_mw)
    return Availability(round_mw(mw_seconds / 3600), round_mw(min(levels_mw)), is_covered)


@dataclass(frozen=True)
class Proposal:
    """The MW that were available, or None. `why` says what that rests on, or what is missing."""

    available_mw: Decimal | None
    why: str


class Outages:
    """Those in force, by the EICs that they name."""

    def __init__(
        self, messages: Sequence[Message], known_plants: Mapping[str, str] | None = None
    ) -> None:
        self.of: dict[str, list[Outage]] = defaultdict(list)
        self._kin: dict[str, set[str]] = defaultdict(set)  # a unit's plant, and a plant's units
        for outage in (outage for each in in_force(messages) for outage in each.outages):
            self.of[outage.subject_eic].append(outage)
        self.plants = {**(known_plants or {}), **plants(messages)}
        for unit, plant in self.plants.items():
            self._kin[unit].add(plant)
            self._kin[plant].add(unit)

    def strangers(self, eics: Container[str]) -> list[str]:
        """The subjects that are none of these units, and are not known to be of their plants."""
        return [
            f"{own[0].name} ({eic})"
            for eic, own in sorted(self.of.items())
            if own and not any(each in eics for each in (eic, *self._kin[eic]))
        ]

    def kin_out(self, eic: str, span: Span) -> list[str]:
        """Its plant, or its own units, where a message names them in that time."""
        kin = sorted(self._kin[eic])
        return [other for other in kin if any(each.steps_in(span) for each in self.of[other])]

    def propose(
        self,
        capacities_mw: Mapping[str, Decimal],
        hour: datetime,
        *,
        silence_is_available: bool,
        takes_lowest: bool,
    ) -> Proposal:
        """A result for a CMU, whose units are given by EIC. None is above its capacity."""
        span, total_mw, named = Span(hour, hour + HOUR), ZERO, []
        for eic, capacity_mw in sorted(capacities_mw.items()):
            found = availability(self.of[eic], capacity_mw, hour)
            is_named = any(each.steps_in(span) for each in self.of[eic])
            if not found.is_covered and not silence_is_available:
                lack = "cover only part of this hour for" if is_named else "say nothing of"
                return Proposal(None, f"The messages {lack} {eic}.")
            if not found.is_covered and (kin := self.kin_out(eic, span)):
                return Proposal(
                    None, f"A message on {kin[0]}, of the same plant, may concern {eic}."
                )
            total_mw += min(found.lowest_mw if takes_lowest else found.mean_mw, capacity_mw)
            named += [eic] * is_named
        return Proposal(total_mw, f"Messages on {', '.join(named)}." if named else "No message.")
