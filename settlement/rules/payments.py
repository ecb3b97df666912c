"""A contract's payments, month by month (cross-border rules, Art. 21, 23 and 24).

Nothing here knows where a CMU stands, so foreign and domestic ones are treated alike (Art. 21).
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from core.quantities import ZERO, round_eur
from core.times import DAY, day_of, end_of_month
from registry.rules.participation import Days
from settlement.rules.hours import Treatment
from settlement.rules.terms import Terms, in_force
from settlement.rules.volumes import non_available_mw

# Add one when the same contract and checks could give another statement.
RULE_VERSIONS = ("1",)
RULE_VERSION = RULE_VERSIONS[-1]


@dataclass(frozen=True)
class Termination:
    last_day: date
    agreed_fee: Decimal
    undue: Decimal  # what had been stated as payment for days after the last


@dataclass(frozen=True)
class Contract:
    """The first quantity is the one agreed. Any others are negative: MW that were passed on."""

    price: Decimal
    quantities: Sequence[tuple[Days, Decimal]]
    termination: Termination | None = None

    @property
    def days(self) -> Days:
        return self.quantities[0][0]

    @property
    def final_day(self) -> date:
        """The day whose statement is its last; its first, if it never ran."""
        return (
            max(self.termination.last_day, self.days.first) if self.termination else self.days.last
        )

    def mw_days(self, days: Days) -> Decimal:
        return sum((mw * len(own & days) for own, mw in self.quantities), ZERO)

    def payment(self, days: Days) -> Decimal:
        """For days of one month: MW x price / 12, pro rata."""
        monthly = Fraction(self.mw_days(days)) * Fraction(self.price) / 12
        return round_eur(monthly / end_of_month(days.first).day)


@dataclass(frozen=True)
class CheckedHour:
    hour: datetime
    commitment_mw: Decimal  # under this contract
    all_commitments_mw: Decimal
    available_mw: Decimal
    treatment: Treatment = Treatment.CHARGED
    check: int | None = None


@dataclass(frozen=True)
class Line:
    checked: CheckedHour
    non_available_mw: Decimal
    eur_per_mwh: Fraction
    factor: Decimal
    amount: Decimal


@dataclass(frozen=True)
class Fee:
    """Art. 24(5). Undue remuneration comes on top, or it would matter when months were settled."""

    agreed: Decimal
    penalties: Decimal
    undue: Decimal

    @property
    def total(self) -> Decimal:
        return max(self.agreed, self.penalties) + self.undue

    @property
    def rest(self) -> Decimal:
        """What the statements do not charge already."""
        return self.total - self.penalties - self.undue


@dataclass(frozen=True)
class Month:
    days: Days
    terms: Terms
    mw_days: Decimal
    capacity_payment: Decimal
    lines: Sequence[Line]
    charged_hours_before: int
    penalties_before: Decimal
    monthly_limit: Decimal | None
    annual_limit: Decimal | None
    penalty: Decimal
    fee: Fee | None

    @property
    def before_limits(self) -> Decimal:
        return sum((line.amount for line in self.lines), ZERO)

    @property
    def termination_charge(self) -> Decimal:
        return self.fee.rest if self.fee else ZERO

    @property
    def net(self) -> Decimal:
        return self.capacity_payment - self.penalty - self.termination_charge


def months_of(days: Days) -> Iterator[Days]:
    while days:
        yield (month := days & Days(days.first, end_of_month(days.first)))
        days = Days(month.last + DAY, days.last)


def settle(
    contract: Contract,
    period: Days,
    timezone: str,
    dated_terms: Sequence[Terms],
    hours: Iterable[CheckedHour],
    through: date,
) -> Iterator[Month]:
    """Its months in one delivery period, up to the one that holds `through`."""
    by_month = defaultdict(list)
    for checked in sorted(hours, key=lambda each: each.hour):
        by_month[day_of(checked.hour, timezone).replace(day=1)].append(checked)
    months = list(months_of(period & contract.days))
    end = contract.termination
    charged_hours, penalties = 0, ZERO
    for days in (each for each in months if each.first <= end_of_month(through)):
        terms = in_force(dated_terms, days.first)
        running = days & Days(days.first, end.last_day) if end else days
        payment = contract.payment(running)
        lines = list(_lines(contract, terms, by_month[days.first.replace(day=1)], charged_hours))
        monthly = _limit(terms.monthly_stop_loss, payment)
        annual = _limit(terms.annual_stop_loss, _years_payment(contract, months, days.last))
        penalty = stop_loss(sum((line.amount for line in lines), ZERO), monthly, annual, penalties)
        fee = None
        if end and days.holds(contract.final_day):
            fee = Fee(end.agreed_fee, penalties + penalty, end.undue)
        yield Month(
            days=days,
            terms=terms,
            mw_days=contract.mw_days(running),
            capacity_payment=payment,
            lines=lines,
            charged_hours_before=charged_hours,
            penalties_before=penalties,
            monthly_limit=monthly,
            annual_limit=annual,
            penalty=penalty,
            fee=fee,
        )
        charged_hours += sum(1 for line in lines if line.eur_per_mwh)
        penalties += penalty


def _lines(
    contract: Contract, terms: Terms, hours: Iterable[CheckedHour], charged_hours: int
) -> Iterator[Line]:
    """One for each hour in which something lacked, whether it is charged or not."""
    rates = {
        Treatment.CHARGED: terms.eur_per_mwh(contract.price),
        Treatment.PLANNED_OUTAGE: terms.eur_per_mwh(contract.price, planned=True),
    }
    for each in hours:
        if volume := non_available_mw(
            each.commitment_mw, each.available_mw, each.all_commitments_mw
        ):
            rate = rates.get(each.treatment, Fraction(0))
            factor = terms.factor(charged_hours) if rate else Decimal(1)
            amount = round_eur(volume * factor * rate.numerator / rate.denominator)
            yield Line(each, volume, rate, factor, amount)
            charged_hours += bool(rate)


def _years_payment(contract: Contract, months: list[Days], known_on: date) -> Decimal:
    """Without later trades or a termination, which must not hand earlier penalties back."""
    begun = [(days, mw) for days, mw in contract.quantities if days.first <= known_on]
    return sum(map(Contract(contract.price, begun).payment, months), ZERO)


def _limit(multiple: Decimal | None, payment: Decimal) -> Decimal | None:
    return None if multiple is None else round_eur(multiple * payment)


def stop_loss(
    amount: Decimal, monthly: Decimal | None, annual: Decimal | None, earlier: Decimal
) -> Decimal:
    """The monthly limit caps the month, and then the annual one the running total (Art. 24(3))."""
    if monthly is not None:
        amount = min(amount, monthly)
    return amount if annual is None else min(amount, max(annual - earlier, ZERO))
