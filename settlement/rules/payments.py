"""A contract's payments, month by month (cross-border rules, Art. 21, 23 and 24).

Foreign and domestic CMUs are treated alike (Art. 21). Only a payback may go by a CMU's own zone.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from core.quantities import ZERO, round_eur
from core.times import DAY, day_of, end_of_month, span_of
from registry.rules.participation import Days
from registry.rules.profile import Profile
from settlement.rules.hours import Span, Treatment
from settlement.rules.paybacks import Payback, PaybackYear, ReferencePrices
from settlement.rules.terms import Terms, in_force
from settlement.rules.volumes import non_available_mw

# Add one when the same contract and checks could give another statement.
RULE_VERSIONS = ("1", "2")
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
    is_traded: bool = False  # its MW were taken over from another contract
    zone: str = ""  # where its CMU stands, if that is abroad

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

    def running(self, days: Days) -> Days:
        """Those of these days for which it is paid."""
        return days & Days(days.first, self.termination.last_day) if self.termination else days

    def limit_basis(self, mw: Decimal, days: Days) -> Decimal:
        """What so many MW earn on its agreed days among these. Traded MW count for all of them."""
        whole = Contract(self.price, [(days if self.is_traded else self.days, mw)])
        return sum(map(whole.payment, months_of(days)), ZERO)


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
    option: Payback | None = None
    # If `option` went by a foreign CMU's own zone: the same at the reference zone's prices.
    option_at_reference: Payback | None = None

    @property
    def before_limits(self) -> Decimal:
        return sum((line.amount for line in self.lines), ZERO)

    @property
    def termination_charge(self) -> Decimal:
        return self.fee.rest if self.fee else ZERO

    @property
    def payback(self) -> Decimal:
        return self.option.amount if self.option else ZERO

    @property
    def cost_gap(self) -> Decimal:
        """Art. 1(i): the payback at the reference zone's prices, less what is paid.

        Only periods with both prices count: a missing one is not 0.
        """
        if not ((own := self.option) and (reference := self.option_at_reference)):
            return ZERO
        return reference.amount_outside(own.missing) - own.amount_outside(reference.missing)

    @property
    def missing_price_hours(self) -> Decimal:
        both = (self.option, self.option_at_reference)
        return sum((each.missing_hours for each in both if each), ZERO)

    @property
    def net(self) -> Decimal:
        return self.capacity_payment - self.penalty - self.termination_charge - self.payback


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
    *,
    prices: ReferencePrices | None = None,
    rule_version: str = RULE_VERSION,
) -> Iterator[Month]:
    """Its months in one delivery period, up to the one that holds `through`."""
    by_month = defaultdict(list)
    for checked in sorted(hours, key=lambda each: each.hour):
        by_month[day_of(checked.hour, timezone).replace(day=1)].append(checked)
    is_first_version, last = rule_version == "1", end_of_month(through)
    year = _Year(contract, period, timezone, prices or ReferencePrices(), is_first_version)
    # A fee counts the period's penalties, also those for hours after a backdated termination.
    looks_ahead = contract.termination and not is_first_version
    worked_until = max([last, *map(end_of_month, by_month)]) if looks_ahead else last
    months = [
        year.month(days, in_force(dated_terms, days.first), by_month[days.first.replace(day=1)])
        for days in year.months
        if days.first <= worked_until
    ]
    for month in (each for each in months if each.days.first <= last):
        if (end := contract.termination) and month.days.holds(contract.final_day):
            so_far = month.penalties_before + month.penalty
            fee = Fee(end.agreed_fee, year.penalties if looks_ahead else so_far, end.undue)
            yield replace(month, fee=fee)
        else:
            yield month


class _Year:
    """What carries over from month to month within a delivery period."""

    def __init__(
        self,
        contract: Contract,
        period: Days,
        timezone: str,
        prices: ReferencePrices,
        is_first_version: bool,
    ) -> None:
        self.contract, self.period, self.timezone = contract, period, timezone
        self.is_first_version = is_first_version
        self.months = list(months_of(period & contract.days))
        self.charged_hours, self.penalties, self.most_charged_mw = 0, ZERO, ZERO
        self.paid_back, self.at_reference = (
            PaybackYear(prices, lambda mw: contract.limit_basis(mw, period)) for _ in range(2)
        )

    def month(self, days: Days, terms: Terms, hours: Iterable[CheckedHour]) -> Month:
        contract, running = self.contract, self.contract.running(days)
        lines = list(_lines(contract, terms, hours, self.charged_hours))
        charged_mw = [line.checked.commitment_mw for line in lines if line.eur_per_mwh]
        self.most_charged_mw = max([self.most_charged_mw, *charged_mw])
        monthly, annual = self._limits(days, terms, max(charged_mw, default=ZERO))
        before_limits = sum((line.amount for line in lines), ZERO)
        option, at_reference = self._paybacks(running, terms)
        month = Month(
            days=days,
            terms=terms,
            mw_days=contract.mw_days(running),
            capacity_payment=contract.payment(running),
            lines=lines,
            charged_hours_before=self.charged_hours,
            penalties_before=self.penalties,
            monthly_limit=monthly,
            annual_limit=annual,
            penalty=stop_loss(before_limits, monthly, annual, self.penalties),
            fee=None,
            option=option,
            option_at_reference=at_reference,
        )
        self.charged_hours += len(charged_mw)
        self.penalties += month.penalty
        return month

    def _limits(
        self, days: Days, terms: Terms, charged_mw: Decimal
    ) -> tuple[Decimal | None, Decimal | None]:
        """They go by the MW of the charged hours, which no trade or termination lowers (EUR 2)."""
        contract = self.contract
        if terms.monthly_stop_loss is None and terms.annual_stop_loss is None:
            return None, None
        if self.is_first_version or not (charged_mw or contract.is_traded):
            of_month = contract.payment(contract.running(days))
            of_year = _years_payment(contract, self.months, days.last)
        else:
            agreed_mw = contract.quantities[0][1]
            whole = self.period & Days(days.first.replace(day=1), end_of_month(days.first))
            of_month = contract.limit_basis(charged_mw or agreed_mw, whole)
            of_year = contract.limit_basis(self.most_charged_mw or agreed_mw, self.period)
        return _limit(terms.monthly_stop_loss, of_month), _limit(terms.annual_stop_loss, of_year)

    def _paybacks(self, running: Days, terms: Terms) -> tuple[Payback | None, Payback | None]:
        if terms.strike_price is None:
            return None, None
        owed = [
            (Span(*span_of(days.first, days.last, self.timezone)), mw)
            for days, mw in Profile.of(self.contract.quantities).within(running).spans()
        ]
        alike = owed, terms.strike_price, terms.annual_payback_limit
        at_reference = self.at_reference.month(terms.reference_zone, *alike)
        zone = (terms.foreign_at_own_price and self.contract.zone) or terms.reference_zone
        return self.paid_back.month(zone, *alike), (
            at_reference if zone != terms.reference_zone else None
        )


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
