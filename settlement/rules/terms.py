"""A mechanism's terms for non-availability payments (cross-border rules, Art. 20(4) and 24)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from core.errors import Refused
from core.quantities import counted, show, show_eur, show_percent
from core.times import show_day


class RateKind(StrEnum):
    EUR_PER_MWH = "eur_per_mwh"
    OF_ANNUAL_PRICE = "of_annual_price"


@dataclass(frozen=True)
class Terms:
    """A rate is a fraction, since 1/24 has no decimal form. A limit of None is no limit."""

    valid_from: date
    rate_kind: RateKind
    rate: Fraction
    planned_outage_rate: Fraction | None = None  # None: the same as any other hour
    escalation_after_hours: int = 0
    escalation_factor: Decimal = Decimal(1)
    monthly_stop_loss: Decimal | None = None
    annual_stop_loss: Decimal | None = None
    # A reliability option (Art. 1(i)). With no strike price, nothing is paid back.
    strike_price: Decimal | None = None
    reference_zone: str = ""
    foreign_at_own_price: bool = False
    annual_payback_limit: Decimal | None = None

    def eur_per_mwh(self, price: Decimal, *, planned: bool = False) -> Fraction:
        own = self.planned_outage_rate if planned else None
        rate = self.rate if own is None else own
        return rate * Fraction(price) if self.rate_kind is RateKind.OF_ANNUAL_PRICE else rate

    def factor(self, charged_hours_before: int) -> Decimal:
        """Escalation (Art. 24(4))."""
        escalated = charged_hours_before >= self.escalation_after_hours
        return self.escalation_factor if escalated else Decimal(1)


def in_force(dated: Iterable[Terms], day: date) -> Terms:
    if begun := [terms for terms in dated if terms.valid_from <= day]:
        return max(begun, key=lambda terms: terms.valid_from)
    raise Refused(f"No terms of payment are in force on {show_day(day)}.")


def absence_pays(
    terms: Terms, checks: int, months_checked: int, dearest_price: Decimal | None
) -> Iterator[str]:
    """Why a CMU that is never available would keep some of its payment (Art. 20(4)).

    It has `checks` checks a year, which can fall in at most `months_checked` months.
    """
    if terms.annual_stop_loss is not None and terms.annual_stop_loss < 1:
        kept = show_percent(1 - terms.annual_stop_loss)
        yield f"The annual stop-loss leaves it at least {kept} of its payment."
    if terms.monthly_stop_loss is not None and terms.monthly_stop_loss * months_checked < 12:
        kept = show_percent(1 - terms.monthly_stop_loss * months_checked / 12)
        yield (
            f"With checks in {counted(months_checked, 'month')}, the monthly stop-loss of "
            f"{show(terms.monthly_stop_loss)} leaves it at least {kept} of its payment."
        )
    weight = Fraction(sum(terms.factor(before) for before in range(checks)))
    for planned in (False, True) if terms.planned_outage_rate is not None else (False,):
        cost = weight * terms.eur_per_mwh(Decimal(1), planned=planned)
        how = counted(checks, "failed check") + (" in planned outages" if planned else "")
        if terms.rate_kind is RateKind.OF_ANNUAL_PRICE and cost < 1:
            yield f"{how} would cost only {show_percent(float(cost))} of its payment."
        elif terms.rate_kind is RateKind.EUR_PER_MWH and (
            dearest_price is None or cost < dearest_price
        ):
            yield f"{how} would cost {show_eur(float(cost))} per MW, so any higher price would pay."
