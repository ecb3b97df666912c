"""The state machine's steps with money: results, runs, payments and revenue."""

import csv
import io
from collections import Counter
from datetime import UTC, datetime
from decimal import Decimal as D
from fractions import Fraction as F

from django.core.files.base import ContentFile
from django.db.models import Q, Sum

from auctions.models import Auction
from core.tables.writer import csv_bytes
from core.times import HOUR
from registry.models import Cmu, Obligation
from reports import treatment
from settlement.doors.runs import payment_sheet
from settlement.models import (
    Account,
    AccountStatement,
    AvailabilityCheck,
    Posting,
    PostingLine,
    RevenueSplit,
    SettlementRun,
    Share,
    Statement,
)
from settlement.operations import bank, checks, excuses, payments, prices, revenue, statements
from settlement.queries import money
from settlement.queries.revenue import borders_to_split
from settlement.queries.statements import with_payments
from tests.books import money_model
from tests.books.machine import DAY, WEIGHTS, Steps
from tests.books.model import by_day, cells, kw
from tests.books.money_model import MoneyBooks, Result


def cents(amount):
    return round(amount * 100)


def decimal(fraction):
    return D(fraction.numerator) / fraction.denominator


def at_nine(day):
    return datetime(day.year, day.month, day.day, 9, tzinfo=UTC)


class MoneySteps(Steps):
    model_class = MoneyBooks
    weights = WEIGHTS | {
        "check_an_hour": 3,
        "change_a_result": 2,
        "give_prices": 1,
        "settle": 3,
        "pay": 2,
        "void": 1,
        "share_revenue": 2,
    }

    @staticmethod
    def publish_terms(market, periods):
        market.payment_terms(
            periods[0],
            rate=str(money_model.RATE),
            escalation_after_hours=money_model.ESCALATION_AFTER,
            escalation_factor=decimal(money_model.ESCALATION),
            monthly_stop_loss=decimal(money_model.MONTHLY_LIMIT),
            annual_stop_loss=decimal(money_model.ANNUAL_LIMIT),
            termination_fee_per_mw=D(money_model.FEE_CENTS_PER_MW) / 100,
            strike_price=D(money_model.STRIKE_CENTS) / 100,
            foreign_at_own_price=True,
            annual_payback_limit=decimal(money_model.PAYBACK_LIMIT),
        )
        for period in periods:
            market.check_terms(period)

    def operator(self, mechanism):
        return self.market.operator_of(self.market.periods[getattr(mechanism, "pk", mechanism)][0])

    # What the steps of MW mean for money

    def sell_entry_capacity(self, auction):
        super().sell_entry_capacity(auction)
        sold_at = {each.zone_code: each.sale_price for each in auction.borders.all()}
        for bid in auction.entry_bids.filter(is_current=True, accepted_mw__gt=0):
            cmu, days = bid.application.cmu_id, (auction.first_day, auction.period.last_day)
            bought = by_day([(*days, bid.accepted_mw)]), cents(sold_at[self.model.zone[cmu]])
            self.model.sales[auction.pk].append((auction.period.mechanism_id, cmu, *bought))

    def publish(self, auction, *, must_work):
        if not super().publish(auction, must_work=must_work):
            return False
        for outcome in auction.clearings.get(is_current=True).borders.filter(allocated_mw__gt=0):
            zone, is_sold = outcome.border.zone_code, auction.allocation == "explicit"
            price = F(outcome.price) if is_sold else F(outcome.revenue) / F(outcome.allocated_mw)
            origin = auction.pk, zone, price * 100, auction.period.last_day if is_sold else None
            for each in Obligation.objects.filter(
                origin=auction.name, cmu__control_area__zone__code=zone
            ):
                self.model.facts[each.pk].origin = origin
        return True

    def check_an_hour(self):
        """Often in a month that has a result, so that escalation and the limits come into play."""
        today, end = (
            self.market.now.date(),
            self.market.periods[self.market.mechanism.pk][-1].last_day,
        )
        if not (contract := self.any_of(Obligation.objects.filter(first_day__lt=min(today, end)))):
            return self.record_contract()
        last_day = min(contract.agreed_last_day or contract.last_day, today - DAY, end)
        day = self.some_days(contract.first_day, last_day)[0]
        for own in (day, *(min(day + self.dice.randint(0, 40) * DAY, last_day) for _ in range(2))):
            key = contract.cmu_id, contract.period.mechanism_id, own
            if key not in self.model.results:
                size_kw = self.model.size_kw(contract.cmu_id, at_nine(own))
                found_kw = self.dice.choice([0, size_kw // 3, size_kw])
                with self.attempt("check an hour", must_work=own <= contract.last_day):
                    self.market.check(
                        contract.cmu, at_nine(own), D(found_kw) / 1000, contract.period
                    )
                    self.model.results[key] = Result(found_kw)
        return None

    # Steps

    def change_a_result(self):
        if not (check := self.any_of(AvailabilityCheck.objects.filter(is_current=True))):
            return self.check_an_hour()
        key, tso = (
            (check.cmu_id, check.mechanism_id, check.hour.date()),
            self.market.tso_of(check.cmu),
        )
        result, hour = (
            self.model.results[key],
            {"starts_at": check.hour, "ends_at": check.hour + HOUR},
        )
        kind = self.dice.choice(["correct", "correct", "withdraw", "exempt", "suspend"])
        found_kw = self.dice.choice([0, 1, self.model.size_kw(check.cmu_id, check.hour)])
        with self.attempt(f"{kind} a result", must_work=kind != "exempt" and found_kw != result.kw):
            if kind == "correct":
                checks.correct_check(tso, check, available_mw=D(found_kw) / 1000, reason="A meter")
                result.kw = found_kw
            elif kind == "suspend":
                excuses.record_suspension(
                    tso, control_area=check.cmu.control_area, reason="x", **hour
                )
                self.model.suspended.add((self.model.zone[check.cmu_id], key[2]))
            elif kind == "exempt":
                request = excuses.request_exemption(
                    self.market.owner_of(check.cmu),
                    **{"cmu": check.cmu, "mechanism": check.mechanism, "kind": "other", **hour},
                    grounds="Ice",
                )
                excuses.decide_exemption(
                    self.operator(check.mechanism), request, decision="granted"
                )
                result.is_exempt = True
            elif not result.is_exempt:  # the model would forget the exemption with the result
                checks.withdraw_check(tso, check, reason="Another CMU's")
                del self.model.results[key]
        return None

    def give_prices(self):
        if not (contract := self.a_contract()):
            return
        day, mechanism = (
            self.some_days(contract.first_day, max(contract.first_day, contract.last_day))[0],
            contract.period.mechanism,
        )
        found = {
            zone: self.dice.choice([-500, 50_000, 50_001, 150_000]) for zone in ("MK", "GR", "BG")
        }
        figures = ",".join(f"{each / 100:.2f}" for each in found.values())
        text = f"time,{','.join(found)}\n{at_nine(day)},{figures}"
        with self.attempt("give prices", must_work=True):
            file = ContentFile(text.encode(), "prices.csv")
            job = prices.upload_reference_prices(
                self.operator(mechanism), mechanism=mechanism, file=file, reason="Final"
            )
            self.market.finish(job)
            self.model.prices |= {(mechanism.pk, zone, day): each for zone, each in found.items()}

    def begun_periods(self):
        return [
            period
            for own in self.market.periods.values()
            for period in own
            if period.first_day < self.market.now.date().replace(day=1) - DAY
            and any(
                each.mechanism == period.mechanism_id
                and self.model.facts[pk].agreed[cells(period.first_day, period.last_day)].any()
                for pk, each in self.model.contracts.items()
            )
        ]

    def settle(self):
        if not (periods := self.begun_periods()):
            return self.record_contract()
        period = self.dice.choice(periods)
        last_day = min(period.last_day, self.market.now.date().replace(day=1) - 2 * DAY)
        month = self.dice.choice([None, self.some_days(period.first_day, last_day)[0]])
        with self.attempt("settle"):
            run = self.market.settle(period, month=month, as_draft=self.dice.random() < 0.3)
            if not isinstance(draft := run, SettlementRun):
                run = self.market.finish(
                    statements.issue_draft(self.operator(period.mechanism), draft)
                )
                assert sum(each.amount for each in run.statements.all()) == draft.amount
                self.tally["issue a draft"] += 1
            self.tally["correct a statement"] += run.statements.exclude(corrects=None).count()
            self.check_months(period, run.through)
        return None

    def check_months(self, period, through):
        latest = period.statements.filter(correction=None, first_day__lte=through).exclude(
            obligation=None
        )
        stated = {
            (pk, day.replace(day=1)): tuple(map(cents, figures))
            for pk, day, *figures in latest.values_list(
                "obligation", "first_day", "capacity_payment", "penalty", "payback"
            )
        }
        expected = {
            (pk, day): figures
            for pk in self.contracts_in(period)
            for day, figures in self.model.year(pk, (period.first_day, period.last_day))[0].items()
            if day <= through
        }
        assert {k: v for k, v in stated.items() if any(v)} == {
            k: v for k, v in expected.items() if any(v)
        }, "EUR 2, 4"
        for at, name in ((1, "charge a penalty"), (2, "charge a payback")):
            self.tally[name] += sum(bool(each[at]) for each in stated.values())

    def contracts_in(self, period):
        days = cells(period.first_day, period.last_day)
        return [
            pk
            for pk, each in self.model.contracts.items()
            if each.mechanism == period.mechanism_id and self.model.facts[pk].agreed[days].any()
        ]

    def paid(self, account, amount):
        self.model.cash[account.pk] += cents(amount)

    def pay(self):
        today = self.market.now.date()
        if not (statement := self.any_of(Statement.objects.defer("month", "contract"))):
            return self.settle()
        month, operator = statement.account_statement, self.operator(statement.period.mechanism_id)
        kind = self.dice.choice(["a statement", "a statement of account", "a run"])
        if kind == "a run":
            return self.pay_a_run(statement.run, operator)
        if kind == "a statement":
            target, pay = statement, payments.record_payment
            open_now = with_payments(Statement.objects, today).get(pk=statement.pk).outstanding
            open_now = round(open_now, 2).copy_sign(statement.amount)
        else:
            target, pay = month, payments.pay_account
            open_now = round(
                money.with_balances(AccountStatement.objects, today).get(pk=month.pk).outstanding, 2
            )
        amount = self.dice.choice([open_now, round(open_now / 3, 2)])
        with self.attempt(f"pay {kind}", must_work=bool(amount)):
            pay(operator, target, amount=abs(amount), paid_on=today)
            self.paid(month.account, amount)
        return None

    def pay_a_run(self, run, operator):
        """By its payment list, which the bank returns. The second import must record nothing."""
        content = csv_bytes(payment_sheet(run))
        if not (rows := list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))):
            return
        with self.attempt("pay a run", must_work=True):
            for is_first in (True, False):
                file = ContentFile(content, "bank.csv")
                found = bank.import_payments(operator, file=file, paid_on=self.market.now.date())
                assert found.recorded + found.known + found.unmatched_count == len(rows)
                assert is_first or not found.recorded
                for posting in found.postings.all():
                    self.paid(posting.lines.first().account, -posting.amount)
            assert all("voided" in each["why"] for each in found.unmatched), found.unmatched

    def void(self):
        own = Posting.objects.filter(kind__in=Posting.REVERSIBLE, reverses=None, reversal=None)
        if not (posting := self.any_of(own)):
            return self.pay()
        operator, payment = self.operator(posting.mechanism_id), posting.payments.last()
        with self.attempt(f"void a {posting.kind}", must_work=True):
            if payment:
                payments.void_payment(operator, payment, reason="A slip")
            else:
                payments.reverse_posting(operator, posting, reason="A slip")
            self.paid(posting.lines.first().account, posting.amount)
        return None

    def share_revenue(self):
        operator = self.operator(self.dice.choice(self.market.both))
        if border := self.any_of(borders_to_split(operator)):
            owners = self.dice.choice([[], [{"name": "Cable", "key": D("0.3")}]])
            with self.attempt("split revenue"):
                revenue.split_revenue(
                    operator,
                    entry_capacity=border,
                    owners=owners,
                    agreement="Of 2030",
                    neighbour_reference="A decree" * (border.zone.code == "BG"),
                )
        if share := self.any_of(money.with_amounts(Share.objects).exclude(outstanding=0)):
            amount = round(share.outstanding / self.dice.choice([1, 1, 4]), 2)
            with self.attempt("pay a share", must_work=bool(amount)):
                operator = self.operator(share.account.mechanism_id)
                payments.pay_share(
                    operator, share, amount=abs(amount), paid_on=self.market.now.date()
                )
                self.paid(share.account, amount)

    def wind_up(self):
        """Law EUR 4: once all is settled, each balance is the model's, which knows no runs."""
        market, model = self.market, self.model
        market.now = at_nine(market.periods[market.mechanism.pk][-1].last_day + 40 * DAY)
        self.forget_cancelled_sales()
        earned, provider = Counter(), dict(Cmu.objects.values_list("pk", "provider"))
        for period in (each for own in market.periods.values() for each in own):
            days, mechanism = (period.first_day, period.last_day), period.mechanism_id
            charges, contracts = model.entry_charges(mechanism, days), self.contracts_in(period)
            if contracts or charges or period.statements.exists():
                market.settle(period)
            for cmu, amount in charges.items():
                earned[mechanism, provider[cmu]] -= amount
                self.tally["charge entry capacity"] += 1
            for pk in contracts:
                year, fee = model.year(pk, days)
                net = sum(
                    payment - penalty - payback for payment, penalty, payback in year.values()
                )
                earned[mechanism, provider[model.contracts[pk].cmu]] += net - fee
        balances = self.balances()
        for account in Account.objects.filter(kind="provider"):
            key = account.mechanism_id, account.organisation_id
            assert balances[account.pk] == earned.pop(key, 0) - model.cash[account.pk], "EUR 4"
        assert not any(earned.values()), "EUR 4"
        super().wind_up()

    # The laws

    def forget_cancelled_sales(self):
        for pk in Auction.objects.filter(pk__in=self.model.sales, state="cancelled").values_list(
            "pk", flat=True
        ):
            del self.model.sales[pk]

    def balances(self, which=Q()):  # noqa: B008
        sums = (
            PostingLine.objects.filter(which)
            .order_by()
            .values_list("account")
            .annotate(Sum("amount"))
        )
        return Counter({account: cents(amount) for account, amount in sums})

    def check_the_laws(self):
        super().check_the_laws()
        self.forget_cancelled_sales()
        assert sum(self.balances().values()) == 0, "EUR 1"
        cash = self.balances(Q(kind__in=PostingLine.SETTLING) & ~Q(account__kind="bank"))
        assert {k: -v for k, v in cash.items() if v} == {
            k: v for k, v in self.model.cash.items() if v
        }, "EUR 1"
        for split in RevenueSplit.objects.filter(is_current=True).select_related(
            "entry_capacity__period", "entry_capacity__zone"
        ):
            border, period = split.entry_capacity, split.entry_capacity.period
            earned = self.model.revenue(
                period.mechanism_id, border.zone.code, (period.first_day, period.last_day)
            )
            assert cents(split.host + split.neighbour + split.to_other_owners) == earned, "EUR 3"
            assert not split.neighbour or border.allocated_mw >= border.maximum_mw, "EUR 3"
            self.tally["hold revenue against the model"] += bool(earned)
        groups = treatment.availability_of(Q())
        found = [sum(each.checks for each in groups)]
        found += [
            kw(sum(getattr(e, name) for e in groups))
            for name in ("committed_mwh", "non_available_mwh")
        ]
        assert found == self.model.availability(), "Art. 19"
