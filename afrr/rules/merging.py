"""What a submission does to a provider's current bids: a complete set, an update, or single bids.

A submission never changes a bid outside its reach, which is some zones and a period.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from afrr.rules.market import Bid
from afrr.rules.series import name_mtus

GROUPS = ("joint", "exclusive")
Key = tuple[str, str]  # a bid's zone and name


class Placed(NamedTuple):
    """A bid, with the id of the series that it came from."""

    series: str
    bid: Bid

    @property
    def key(self) -> Key:
        return self.bid.zone, self.bid.name


@dataclass(frozen=True)
class Series:
    """A series as a document names it, even one with no bid. Its groups are as written there."""

    id: str
    zone: str
    first_mtu: int
    last_mtu: int
    joint: str = ""
    exclusive: str = ""


@dataclass(frozen=True)
class Reach:
    """The zones and MTUs within which a submission may change bids."""

    zones: frozenset[str]
    first_mtu: int
    last_mtu: int

    def touches(self, zone: str, first_mtu: int, last_mtu: int) -> bool:
        return zone in self.zones and first_mtu <= self.last_mtu and last_mtu >= self.first_mtu

    def meets(self, bid: Bid) -> bool:
        return self.touches(bid.zone, bid.first_mtu, bid.last_mtu)

    def cuts(self, bid: Bid) -> bool:
        return self.meets(bid) and (bid.first_mtu < self.first_mtu or bid.last_mtu > self.last_mtu)


class Remark(NamedTuple):
    """Something to tell the sender about one series."""

    series: str
    text: str


@dataclass
class Merge:
    """The bids that come, end and stay. With any conflict, nothing may be stored."""

    incoming: list[Placed]
    ended: list[Placed]
    kept: list[Placed]
    conflicts: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)

    @property
    def zones(self) -> set[str]:
        """The zones whose bids change."""
        return {each.bid.zone for each in (*self.incoming, *self.ended)}

    def changes(self) -> dict[str, dict[str, list[str]]]:
        """Name the bids that are added, changed and withdrawn, by zone."""
        before = {each.key: each.bid for each in self.ended}
        after = {each.key: each.bid for each in self.incoming}
        return {
            "added": _by_zone(key for key in after if key not in before),
            "changed": _by_zone(key for key, bid in after.items() if before.get(key, bid) != bid),
            "withdrawn": _by_zone(key for key in before if key not in after),
        }


def replace_named(
    current: Sequence[Placed], incoming: Sequence[Placed], dropped: Collection[Key] = ()
) -> Merge:
    """Replace the bids that have the names of those that come, and end those that are dropped."""
    return _ending(current, incoming, {*dropped, *(each.key for each in incoming)})


def replace_all(current: Sequence[Placed], incoming: Sequence[Placed], reach: Reach) -> Merge:
    """Replace every bid within the reach by a complete set."""
    merge = _ending(current, incoming, {each.key for each in current if reach.meets(each.bid)})
    _fit_into(merge, reach)
    return merge


def update(
    current: Sequence[Placed],
    incoming: Sequence[Placed],
    reach: Reach,
    named: Sequence[Series],
    former: Iterable[Placed] = (),
) -> Merge:
    """Replace the bids of each named series within the reach. One with no bid is cancelled.

    `former` are bids that ended earlier. They tell a repeated cancellation from a wrong id.
    """
    standing, sent = _by_series(current), _by_series(incoming)
    gone = {(each.series, each.bid.zone) for each in former if reach.meets(each.bid)}
    groups = _groups_in_use(current)
    coming, ending, conflicts, warnings = list[Placed](), set[Key](), [], []
    for series in named:
        own = _meant(series, standing[series.id], reach.zones if sent[series.id] else ())
        within = [each for each in own if reach.meets(each.bid)]
        ending |= {each.key for each in within}
        others = [each for each in standing[series.id] if each.key not in ending]
        if problem := _problem(series, own, reach, cancels=not sent[series.id], gone=gone):
            conflicts.append(Remark(series.id, problem))
        elif not (within or sent[series.id]):
            warnings.append(Remark(series.id, "It was withdrawn already."))
        if others:
            text = f"This document does not reach its bids in {_places(others)}. They stay."
            warnings.append(Remark(series.id, text))
        coming += [_named_as_before(each, series, own, groups) for each in sent[series.id]]
    merge = _ending(current, coming, ending)
    merge.conflicts, merge.warnings = conflicts, warnings
    _fit_into(merge, reach)
    return merge


def _ending(current: Sequence[Placed], incoming: Sequence[Placed], keys: set[Key]) -> Merge:
    return Merge(
        list(incoming),
        [each for each in current if each.key in keys],
        [each for each in current if each.key not in keys],
    )


def _by_series(bids: Iterable[Placed]) -> defaultdict[str, list[Placed]]:
    found = defaultdict(list)
    for each in bids:
        found[each.series].append(each)
    return found


def _by_zone(keys: Iterable[Key]) -> dict[str, list[str]]:
    found = dict[str, list[str]]()
    for zone, name in keys:
        found.setdefault(zone, []).append(name)
    return found


def _places(bids: Iterable[Placed]) -> str:
    mtus = defaultdict[str, list[int]](list)
    for _, bid in bids:
        mtus[bid.zone] += range(bid.first_mtu, bid.last_mtu + 1)
    return " and ".join(f"{zone} ({name_mtus(mtus[zone])})" for zone in sorted(mtus))


def _meant(series: Series, standing: list[Placed], may_move_from: Collection[str]) -> list[Placed]:
    """Find the bids that a series stands for: those in its zone, or else those that it moves from.

    Each zone may have a series of the same id, so a cancellation never means another zone's.
    """
    in_its_zone = [each for each in standing if each.bid.zone == series.zone]
    return in_its_zone or [each for each in standing if each.bid.zone in may_move_from]


def _problem(
    series: Series, own: list[Placed], reach: Reach, *, cancels: bool, gone: set[tuple[str, str]]
) -> str:
    if len({each.bid.zone for each in own}) > 1:
        return (
            f"There are series with this id in {_places(own)}, so it is not clear which one is"
            " meant. Cancel that one in its own zone first."
        )
    if any(reach.meets(each.bid) for each in own) or (cancels and (series.id, series.zone) in gone):
        return ""
    # Further MTUs may be added to a series of points. A single bid may have been meant to move.
    if any(cancels or each.bid.name == series.id for each in own):
        return (
            f"It stands in {_places(own)}, outside the document's period. To change it, give a"
            " period that covers it."
        )
    if cancels:
        return f"It cannot be cancelled: there is no series with this id in {series.zone}."
    return ""


def _groups_in_use(bids: Iterable[Placed]) -> set[tuple[str, str, int, str]]:
    return {
        (column, bid.zone, bid.first_mtu, name)
        for _, bid in bids
        for column in GROUPS
        if (name := getattr(bid, column))
    }


def _named_as_before(
    sent: Placed, series: Series, own: list[Placed], groups: set[tuple[str, str, int, str]]
) -> Placed:
    """Give a point the names that its series and its groups have in that MTU already.

    A name ends in the MTU only if its series had several points, which an update may not show.
    """
    bid, suffix = sent.bid, f"-{sent.bid.first_mtu}"
    if bid.is_block:
        return sent
    if any(each.bid.name != series.id and not each.bid.is_block for each in own):
        bid = replace(bid, name=series.id + suffix)
    names = {}
    for column in GROUPS:
        written = getattr(series, column)
        choices = (getattr(bid, column), written, written + suffix) if written else ()
        in_use = (name for name in choices if (column, bid.zone, bid.first_mtu, name) in groups)
        names[column] = next(in_use, getattr(bid, column))
    return Placed(sent.series, replace(bid, joint=names["joint"], exclusive=names["exclusive"]))


def _fit_into(merge: Merge, reach: Reach) -> None:
    """Keep the new bids apart from those that stay, and object to a block that would be cut."""
    for series, bid in merge.ended:
        if reach.cuts(bid):
            text = (
                f"The block “{bid.name}” in {_places([Placed(series, bid)])} lies partly outside"
                " the document's period. Give a period that covers all of it, or none of it."
            )
            merge.conflicts.append(Remark(series, text))
    # Documents for different hours may use the same ids.
    elsewhere = {
        (column, bid.zone, name)
        for _, bid in merge.kept
        for column in ("name", *GROUPS)
        if (name := getattr(bid, column)) and not reach.meets(bid)
    }

    def apart(bid: Bid) -> Bid:
        name, joint, exclusive = (
            (text := getattr(bid, column))
            + f"-{bid.first_mtu}" * ((column, bid.zone, text) in elsewhere)
            for column in ("name", *GROUPS)
        )
        return replace(bid, name=name, joint=joint, exclusive=exclusive)

    if elsewhere:
        merge.incoming = [Placed(series, apart(bid)) for series, bid in merge.incoming]
    uses = Counter(each.key for each in (*merge.incoming, *merge.kept))
    merge.conflicts += [
        Remark(each.series, f"Another bid in {each.bid.zone} has the name “{each.bid.name}”.")
        for each in merge.incoming
        if uses[each.key] > 1
    ]
