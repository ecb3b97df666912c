"""Why each pair did or did not clear. A reason never names another CMU or its price."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

from auctions.rules.book import Book
from auctions.rules.constraints import Constraints, to_kw, to_mw
from auctions.rules.result import Cause, OfferType
from auctions.rules.solver.problem import CENTS_PER_EUR, KW_PER_MW, Breaches, Lot, Need
from core.quantities import counted, round_eur, show_eur, show_mw

Reason = tuple[Cause, str]
_SHORT_IN_A_AND_B = Breaches._fields.index("primary_short")


def why_paid_less(zone: str | None, border_price: Decimal) -> str:
    return (
        f"It is paid {show_eur(border_price)}, the price of its border: the entry capacity from"
        f" {zone} is all allocated (cross-border rules, Art. 13(1)(a))."
    )


class Explainer:
    """Finds a pair's reason by trying what would happen if it cleared more, or less."""

    def __init__(
        self, book: Book, constraints: Constraints, kw: Mapping[int, int], clearing_price: Decimal
    ) -> None:
        self.book, self.duties, self.kw = book, constraints.duties, kw
        self.clearing_price = clearing_price
        self.acp = f"the clearing price of {show_eur(clearing_price)}"
        self.problem = problem = constraints.problem
        self.lots = {lot.key: lot for lot in problem.lots}
        self.tally = problem.tally([kw[lot.key] for lot in problem.lots])
        self.total_mw = to_mw(self.tally.total_kw)
        self.curve_price = book.demand_curve.price_after(Fraction(self.total_mw))
        last_kw_mw = Fraction(self.total_mw) - Fraction(1, KW_PER_MW)
        # Whole cents, rounded so that they compare with a price as the exact figures do.
        last_kw_cents = book.demand_curve.price_after(last_kw_mw) * CENTS_PER_EUR
        self.last_kw_cents, self.above_last_kw_cents = floor(last_kw_cents), ceil(last_kw_cents)
        self.next_kw_cents = ceil(self.curve_price * CENTS_PER_EUR)
        self.worth = f"pays {show_eur(round_eur(self.curve_price))}"
        if self.total_mw >= book.demand_curve.end_mw:
            self.worth = "has ended"
        self.shown_mw = show_mw(self.total_mw)
        self.areas_with_type_c = {area for lot in problem.lots if lot.exempt for area in lot.areas}
        self.breaches = {need.name: self.tally.breaches_kw(need) for need in problem.needs}
        self.wanting = {
            name for name, each in self.breaches.items() if each.short or each.primary_short
        }
        self.lots_of: dict[str, list[Lot]] = defaultdict(list)
        self.winners_at: dict[int, list[Lot]] = defaultdict(list)
        self.dearest_one_year: dict[str, int] = defaultdict(int)
        self.position = {lot.key: n for n, lot in enumerate(problem.lots)}
        for lot in problem.lots:
            self.lots_of[lot.cmu].append(lot)
            if kw[lot.key]:
                self.winners_at[lot.cost_cents].append(lot)
                if book.pairs[lot.key].duration_years == 1:
                    self.dearest_one_year |= dict.fromkeys(lot.areas, lot.cost_cents)

    def explain(self, key: int, type_: OfferType) -> Reason:
        pair, lot = self.book.pairs[key], self.lots.get(key)
        if type_ is OfferType.NOT_EXEMPT:
            return (
                Cause.TYPE_D,
                (
                    f"Not cleared: type D. It is for {counted(pair.duration_years, 'year')} at more"
                    f" than {self.acp}, and its CMU has no exemption (F.8.4.3)."
                ),
            )
        if lot and self.kw[key] == to_kw(pair.quantity_mw):
            cause, why = self._why_cleared(lot)
            return cause, f"Cleared: {why}."
        lost_pre_auction = (
            Cause.LOST_PRE_AUCTION,
            (
                f"the pre-auction had too little entry capacity from {pair.zone} left for it "
                "(cross-border rules, Art. 13(1)(a))"
            ),
        )
        if lot is None:
            return lost_pre_auction[0], f"Not cleared: {lost_pre_auction[1]}."
        cause, why_not = lost_pre_auction if self.kw[key] == lot.size_kw else self._why_not(lot)
        if not self.kw[key]:
            return cause, f"Not cleared: {why_not}."
        why_cause, why = self._why_cleared(lot)
        return (
            why_cause if cause in (Cause.OUT_OF_MERIT, Cause.DEMAND_MET) else cause,
            f"Cleared in part: {why}. The rest did not clear: {why_not}.",
        )

    def _why_cleared(self, lot: Lot) -> Reason:
        in_merit = self.book.pairs[lot.key].price <= self.clearing_price
        merit = f"it is in merit, at or below {self.acp} (F.8.4.2)"
        if in_merit and lot.cost_cents <= self.last_kw_cents:
            return Cause.IN_MERIT, merit
        if needed := self._needed_for(lot):
            return Cause.NEEDED_FOR_AREA, needed
        if in_merit:
            return Cause.IN_MERIT, merit
        return (
            Cause.ADDS_WELFARE,
            (
                f"though above {self.acp}, it adds to Net Social Welfare, since cheaper pairs could"
                " not all clear (F.8.4.2)"
            ),
        )

    def _needed_for(self, lot: Lot) -> str | None:
        if duty := self.duties.get(lot.key):
            return f"it is needed for {duty.area}, where " + (
                "all offers together fall short, so all of them clear (F.8.4.4(e)(i))"
                if duty.all_pairs
                else "types A and B fall short, so every one-year pair clears (F.8.4.4(f)(ii))"
            )
        dearer = [each for each in self.lots_of[lot.cmu] if each.cost_cents > lot.cost_cents]
        harmed = self._harmed([(each, -self.kw[each.key]) for each in (lot, *dearer)])
        if not harmed:
            return None
        need, breach = harmed
        if breach == _SHORT_IN_A_AND_B and need.name in self.areas_with_type_c:
            return f"it is needed for {need.name}, where types A and B come first (F.8.4.4(f)(i))"
        return f"it is needed for {need.name} (F.8.4.4(e)(i))"

    def _why_not(self, lot: Lot) -> Reason:
        pair = self.book.pairs[lot.key]
        step_kw = 1 if lot.flexible else lot.size_kw
        in_merit = pair.price <= self.clearing_price
        wanted = self.next_kw_cents > lot.cost_cents
        if not lot.flexible:  # it could also have taken the place of dearer MW
            wanted = self.above_last_kw_cents > lot.cost_cents
        cheaper = [each for each in self.lots_of[lot.cmu] if each.cost_cents < lot.cost_cents]
        if any(self.kw[each.key] < each.size_kw for each in cheaper):
            return (
                Cause.CHEAPER_PAIR_FIRST,
                "a cheaper pair of its CMU did not clear in full (F.8.4.4, as firmcap reads it)",
            )
        if tie := self._lost_tie(lot):
            return Cause.LOST_TIE, f"it lost a tie at its price {tie} (F.8.4.6)"
        if in_merit or wanted or self.wanting.intersection(lot.areas):
            if blocked := self._blocked(lot, step_kw):
                return blocked
            if wanted and not lot.flexible:
                return (
                    Cause.TOO_LARGE,
                    (
                        "it is inflexible and too large: clearing all of it would lower Net Social "
                        "Welfare (F.8.4.2)"
                    ),
                )
        if lot.exempt:
            for area in lot.areas:
                if self.dearest_one_year[area] > lot.cost_cents and self._primacy_binds(area):
                    return (
                        Cause.ONE_YEAR_PRIMACY,
                        f"it is held back by the primacy of one-year offers in {area} (F.8.4.4(f))",
                    )
        if lot.exempt and self.book.price_x_duration:
            return (
                Cause.OUT_OF_MERIT,
                (
                    "as type C it competes at price x duration,"
                    f" {show_eur(Decimal(lot.cost_cents) / CENTS_PER_EUR)}, and at that price"
                    " neither the demand curve nor an area needs it (F.8.4.3A)"
                ),
            )
        if not in_merit and not self.kw[lot.key]:
            return (
                Cause.OUT_OF_MERIT,
                f"it is above {self.acp}, and no area needs it at that price (F.8.4.2)",
            )
        return (
            Cause.DEMAND_MET,
            (
                f"demand is met. At the {self.shown_mw} that cleared, the curve {self.worth}"
                " (F.8.4.2)"
            ),
        )

    def _blocked(self, lot: Lot, step_kw: int) -> Reason | None:
        if lot.border:
            room_kw = self.problem.room_kw[lot.border] - self.tally.border_kw[lot.border]
            if not room_kw:
                return (
                    Cause.BORDER_FULL,
                    f"the border with {lot.border} is full (cross-border rules, Art. 2(k))",
                )
            if room_kw < step_kw:
                return (
                    Cause.TOO_LARGE,
                    (
                        f"it is inflexible and too large for the {show_mw(to_mw(room_kw))} of entry"
                        f" capacity left from {lot.border} (cross-border rules, Art. 2(k))"
                    ),
                )
        if harmed := self._harmed([(lot, step_kw)]):
            return (
                Cause.AREA_MAXIMUM,
                f"it would take {harmed[0].name} over its maximum (F.8.4.4(e)(ii))",
            )
        return None

    def _primacy_binds(self, area: str) -> bool:
        """Whether the area has one-year MW that only F.8.4.4(f) keeps in."""
        need = next(need for need in self.problem.needs if need.name == area)
        return need.primary_kw is None or any(
            self.tally.primary_kw[area] - (1 if lot.flexible else lot.size_kw) < need.primary_kw
            for lot in self.winners_at[self.dearest_one_year[area]]
            if area in lot.areas
        )

    def _lost_tie(self, lot: Lot) -> str | None:
        """How it lost, if it could take the place of a better-ranked pair at no cost."""
        rest_kw = lot.size_kw - self.kw[lot.key]
        for rival in reversed(self.winners_at[lot.cost_cents]):
            swap_kw = max(1 if each.flexible else each.size_kw for each in (lot, rival))
            if (
                self.position[rival.key] >= self.position[lot.key]
                or rival.key in self.duties
                or swap_kw > min(rest_kw, self.kw[rival.key])
                or self._harmed([(lot, swap_kw), (rival, -swap_kw)])
            ):
                continue
            room_kw = self.problem.room_kw.get(lot.border, 0) - self.tally.border_kw[lot.border]
            if lot.border and lot.border != rival.border and room_kw < swap_kw:
                continue
            mine, theirs = self.book.pairs[lot.key], self.book.pairs[rival.key]
            if theirs.clean != mine.clean:
                return "to a clean unit"
            if theirs.duration_years != mine.duration_years:
                return "to a shorter offer"
            return "in the lottery"
        return None

    def _harmed(self, moves: list[tuple[Lot, int]]) -> tuple[Need, int] | None:
        """If these moves raise the violation cost: an area that suffers, and in which breach."""
        tally, areas = self.tally, {area for lot, _ in moves for area in lot.areas}
        needs = [need for need in self.problem.needs if need.name in areas]
        before = [self.breaches[need.name] for need in needs]
        for lot, kw in moves:
            tally.add(lot, kw)
        after = [tally.breaches_kw(need) for need in needs]
        for lot, kw in moves:
            tally.add(lot, -kw)
        changes = zip(needs, before, after, strict=True)
        if sum(need.price_cents * (sum(new) - sum(old)) for need, old, new in changes) <= 0:
            return None
        suffering = [
            (need, kind)
            for need, old, new in zip(needs, before, after, strict=True)
            for kind in range(len(Breaches._fields))
            if new[kind] > old[kind]
        ]
        return max(suffering, key=lambda each: (len(self.book.lineage[each[0].name]), each[1]))
