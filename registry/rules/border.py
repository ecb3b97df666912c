"""Who holds a border's entry capacity in one delivery period, and what of it is in use.

Entry capacity is allocated and returned for the whole period. Only a trade moves it for some
days, so a CMU's holding can vary by day while the sum of all holdings cannot.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from core.quantities import ZERO
from registry.rules.participation import Days
from registry.rules.profile import NOTHING, Profile

ByCmu = dict[int, Profile]


@dataclass
class BorderPosition:
    days: Days
    maximum_mw: Decimal = ZERO
    held_back_mw: Decimal = ZERO
    on_offer_mw: Decimal = ZERO
    held: ByCmu = field(default_factory=dict)
    owed: ByCmu = field(default_factory=dict)
    receivers: list[int] = field(default_factory=list)  # of transfers, the latest last

    @property
    def held_mw(self) -> Decimal:
        return Profile.total(self.held.values()).most_mw()

    @property
    def contracted(self) -> Profile:
        return Profile.total(self.owed.values())

    @property
    def _balance_mw(self) -> Decimal:
        taken_mw = max(self.held_mw, self.contracted.most_mw())
        return self.maximum_mw - self.held_back_mw - self.on_offer_mw - taken_mw

    @property
    def free_mw(self) -> Decimal:
        return max(self._balance_mw, ZERO)

    @property
    def excess_mw(self) -> Decimal:
        """By how much the contracts that stand exceed a maximum that was set later."""
        return max(-self._balance_mw, ZERO)

    def surplus(self, cmu: int) -> Profile:
        return self.held.get(cmu, NOTHING).above(self.owed.get(cmu, NOTHING))

    def uncovered(self) -> ByCmu:
        """What CMUs owe beyond their own holdings, as after a transfer."""
        found = {cmu: owed.above(self.held.get(cmu, NOTHING)) for cmu, owed in self.owed.items()}
        return {cmu: lack for cmu, lack in sorted(found.items()) if lack}

    def unused(self) -> ByCmu:
        """What each CMU holds and no contract needs.

        Transferred MW still back their giver's contracts, until those are taken over or end.
        """
        unused = {cmu: self.surplus(cmu) for cmu in sorted(self.held)}
        order = dict.fromkeys([*reversed(self.receivers), *unused])
        lacking = Profile.total(self.uncovered().values())
        for cmu, bound in share_out(lacking, ((cmu, unused[cmu]) for cmu in order)).items():
            unused[cmu] -= bound
        return unused

    def unused_mw(self) -> dict[int, Decimal]:
        """What each CMU has unused on every day of the period."""
        return {cmu: each.least_mw(self.days) for cmu, each in self.unused().items()}

    def to_cover(self, cmus: Iterable[int] | None = None) -> ByCmu:
        """The holdings to add, so that all that is owed is backed (law MW 3)."""
        uncovered = self.uncovered()
        if cmus is not None:
            uncovered = {cmu: uncovered[cmu] for cmu in cmus if cmu in uncovered}
        transferred = Profile.total(map(self.surplus, set(self.receivers)))
        left = Profile.flat(
            self.days, Profile.total(uncovered.values()).above(transferred).most_mw()
        )
        needed = share_out(left, uncovered.items())
        # On days of less need the rest goes to the same CMUs, up to their own highest need.
        room = (
            (cmu, Profile.flat(self.days, lack.most_mw()) - needed.get(cmu, NOTHING))
            for cmu, lack in uncovered.items()
        )
        for cmu, more in share_out(left - Profile.total(needed.values()), room).items():
            needed[cmu] = needed.get(cmu, NOTHING) + more
        return needed

    def to_return(self, kept_mw: Mapping[int, Decimal], most_mw: Decimal | None = None) -> ByCmu:
        """The unused MW of these CMUs, beyond what each keeps, that together span the period."""
        unused = self.unused()
        spare = {
            cmu: unused.get(cmu, NOTHING).above(Profile.flat(self.days, mw))
            for cmu, mw in kept_mw.items()
        }
        mw = Profile.total(spare.values()).least_mw(self.days)
        mw = mw if most_mw is None else min(mw, most_mw)
        return share_out(Profile.flat(self.days, mw), spare.items())

    def hand_overs(self, cmu: int) -> ByCmu:
        """Who gets the single days that a CMU with no contract is left holding.

        They go to holders that lack those days, and so can use or transfer them.
        """
        unused = self.unused()[cmu]
        gaps = (
            (other, Profile.flat(self.days, self.held[other].most_mw()) - self.held[other])
            for other in self.holders_by_day()
            if self.owed.get(other)
        )
        return share_out(unused - Profile.flat(self.days, unused.least_mw(self.days)), gaps)

    def holders_by_day(self) -> list[int]:
        """The CMUs whose holdings trades have split by day."""
        return [
            cmu
            for cmu, held in sorted(self.held.items())
            if held.least_mw(self.days) != held.most_mw()
        ]


def share_out(whole: Profile, claims: Iterable[tuple[int, Profile]]) -> ByCmu:
    """Meet claims in their order, day by day, as far as the whole goes."""
    shares = {}
    for cmu, claim in claims:
        if not whole:
            break
        if share := claim.capped_by(whole):
            shares[cmu], whole = share, whole - share
    return shares
