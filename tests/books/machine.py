"""A state machine that drives the real operations through a dozen years of two mechanisms.

A step may be refused, and must then change nothing. After each one, the stored books are held
against the plain model, and `verify_books` must find nothing.
"""

from collections import Counter, defaultdict
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from decimal import Decimal as D

import numpy as np
from django.db import transaction
from django.db.models import Sum
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from auctions.models import Auction, AuctionBorder, OfferPair
from auctions.operations import entry_sale, gate, results
from core.errors import Refused
from registry.models import (
    Application,
    Cmu,
    CommitmentEntry,
    EntryCapacity,
    Holding,
    Movement,
    Obligation,
    Unit,
)
from registry.operations import corrections, holdings, mechanisms, units, verification
from registry.queries.positions import unused_mw
from settlement.models import AvailabilityCheck, Termination
from settlement.operations import terminations
from settlement.queries.checks import with_commitments
from tests.books.market import START, breaches, curve
from tests.books.model import Books, by_day, cells, kw, nothing

YEARS, DAY = 12, timedelta(1)
UNDER_WAY = ("open", "closed", "provisional", "approved")
AMOUNTS = ("10", "25", "40", "50", "60", "99.999", "100", "150", "200")

WEIGHTS = {
    "record_contract": 3,
    "open_auction": 2,
    "advance_auction": 3,
    "cancel_auction": 1,
    "trade": 6,
    "terminate": 2,
    "reverse_termination": 1,
    "correct_contract": 2,
    "void_contract": 1,
    "transfer": 2,
    "give_back": 1,
    "change_maximum": 2,
    "change_a_unit": 2,
    "sell_a_plant": 1,
    "check_an_hour": 1,
}


def set_the_scene(market, kind):
    """Two mechanisms, each of which takes the other's plants, and two aggregates."""
    market.both = [market.mechanism, market.greek_period.mechanism]
    market.periods = {
        each.pk: [market.year(number, each) for number in range(1, YEARS + 1)]
        for each in market.both
    }
    for each in market.both:
        kind.publish_terms(market, market.periods[each.pk])
    market.city = mechanisms.add_area(market["operator"], market.mechanism, name="City")
    market.admit("newcomer", "GR", ["provider"])
    assert market.any_study
    for party, zone, mw in (("provider", "GR", 200), ("rival", "GR", 300), ("rival", "BG", 100)):
        market.cmu(party, mw=mw, zone=zone)
    market.cmu("home", mw=300)
    for party in ("provider", "home"):
        large, small = market.unit(party, mw=149), market.unit(party, mw=1)
        market.cmu(party, of=[large, small])
        market.cmu(party, of=[large])


class Steps:
    """Each public method is a step. `self.dice` makes its choices."""

    weights, model_class = WEIGHTS, Books

    @staticmethod
    def publish_terms(market, periods):
        market.payment_terms(periods[0])

    def __init__(self, market, tally):
        self.market, self.tally, self.model = market, tally, self.model_class()
        self.learn_cmus()
        for unit in Unit.objects.all():
            self.model.sizes[unit.eic].append((START, kw(unit.capacity_mw)))

    def learn_cmus(self):
        every = Cmu.objects.select_related("control_area__zone").order_by("pk")
        self.cmus = list(every.exclude(units__state="sold"))
        for cmu in every:
            self.model.zone[cmu.pk] = cmu.control_area.zone.code
            self.model.eics[cmu.pk] = set(cmu.units.values_list("eic", flat=True))

    @contextmanager
    def attempt(self, name, *, must_work=False):
        try:
            with transaction.atomic():
                yield
        except Refused as refusal:
            if must_work:
                raise AssertionError(f"“{name}” was refused: {refusal}") from refusal
            self.tally[f"{name}, refused"] += 1
        else:
            self.tally[name] += 1

    # Choices

    def amount(self):
        return D(self.dice.choice(AMOUNTS))

    def any_of(self, rows):
        rows = list(rows.order_by("pk"))
        return self.dice.choice(rows) if rows else None

    def some_cmus(self):
        return self.dice.sample(self.cmus, min(len(self.cmus), 4))

    def a_period(self):
        own = self.market.periods[self.dice.choice([*self.market.both, self.market.mechanism]).pk]
        coming = [each for each in own if each.last_day > self.market.now.date()] or own[-1:]
        return self.dice.choice([coming[0], *coming[:3]])

    def some_days(self, first_day, last_day):
        if self.dice.random() < 0.5:
            return first_day, last_day
        ends = sorted(self.dice.randint(0, (last_day - first_day).days) for _ in range(2))
        return first_day + ends[0] * DAY, self.dice.choice([last_day, first_day + ends[1] * DAY])

    def a_contract(self):
        today = cells(self.market.now.date() - 200 * DAY, self.market.now.date()).start
        running = [
            pk for pk, each in self.model.contracts.items() if each.owed[max(today, 0) :].any()
        ]
        return self.any_of(Obligation.objects.filter(pk__in=running))

    def application(self, cmu, period):
        if found := Application.objects.filter(cmu=cmu, period=period).first():
            return found
        new_mw = self.dice.choice([0, cmu.capacity_mw, cmu.capacity_mw // 2])
        is_urban = period.mechanism == self.market.mechanism and self.model.zone[cmu.pk] == "MK"
        return self.market.accepted(
            cmu,
            period,
            new_mw,
            max_duration_years=10 if new_mw else 1,
            area=self.market.city if is_urban and cmu.pk % 2 else None,
        )

    def figure(self, period, zone, mw):
        self.market.figure(period, mw, zone)
        days = cells(period.first_day, period.last_day)
        self.model.set_figure(period.mechanism_id, zone, period.pk, days, mw)

    def with_figures(self, period):
        for zone in ("GR", "BG") if period.mechanism == self.market.mechanism else ("MK",):
            if (period.mechanism_id, zone, period.pk) not in self.model.borders:
                self.figure(period, zone, D(self.dice.choice([100, 200, 200, 300])))
        return period

    def border_of(self, row):
        return self.model.borders[row.period.mechanism_id, row.zone.code, row.period_id]

    # Steps

    def change_maximum(self):
        period = self.a_period()
        zone = self.dice.choice(["GR", "BG"]) if period.mechanism == self.market.mechanism else "MK"
        is_first = (period.mechanism_id, zone, period.pk) not in self.model.borders
        with self.attempt("set a maximum", must_work=is_first):
            self.figure(period, zone, self.dice.choice([D(0), self.amount(), D(400)]))

    def record_contract(self, period=None, cmu=None, mw=None):
        period = self.with_figures(period or self.a_period())
        first_day, last_day = self.some_days(period.first_day, period.last_day)
        with self.attempt("record a contract"):
            application = self.application(cmu or self.dice.choice(self.cmus), period)
            if application.max_duration_years > 1 and self.dice.random() < 0.5:
                last_day = period.last_day.replace(period.last_day.year + self.dice.randint(1, 9))
            mw, price = mw or self.amount(), D(self.dice.randint(1, 99) * 1000)
            days = {"first_day": first_day, "last_day": last_day}
            made = self.market.obligation(application, mw, price=price, **days)
            self.model.buy(
                made.pk, made.cmu_id, period.mechanism_id, first_day, last_day, mw, price
            )

    def open_auction(self):
        period, now = self.with_figures(self.a_period()), self.market.now
        kind = self.dice.choice(["implicit", "pre-auction", "explicit"])
        values = {
            "allocation": kind,
            "gate_closes_at": now + 900 * DAY,
            "entry_gate_closes_at": now + 800 * DAY if kind == "explicit" else None,
            "quantities": self.dice.choice(["gross", "net"]),
            "first_day": self.some_days(period.first_day, period.last_day)[0],
            "existing_price_cap": D(50_000),
            "demand_curve": curve((0, 90_000), (self.dice.choice([150, 400]), 70_000), (600, 0)),
        }
        if period.mechanism == self.market.mechanism and self.dice.random() < 0.5:
            values["entry_limits"] = [
                {"zone": self.market.zones["GR"], "quantity_mw": self.amount()}
            ]
            values["requirements"] = [
                {"area": self.market.city, "required_mw": D(50), "violation_price": D(500_000)}
            ]
        auction = None
        with self.attempt(f"open an auction, {kind}"):
            auction = self.market.opened(period, **values)
        if auction and kind == "explicit":
            self.sell_entry_capacity(auction)
        for cmu in self.some_cmus() if auction else ():
            self.offer(auction, cmu)

    def sell_entry_capacity(self, auction):
        for cmu in self.some_cmus():
            with self.attempt("bid for entry capacity"):
                bids = [{"price": D(self.dice.randint(1, 9000)), "quantity_mw": self.amount()}]
                application = self.application(cmu, auction.period)
                entry_sale.bid(
                    self.market.owner_of(cmu), auction, application=application, bids=bids
                )
        entry_sale.sell(self.market.operator_of(auction.period), auction, reason="All are in")
        for each in auction.borders.all():
            self.border_of(each.entry_capacity).loose_kw += kw(each.sold_mw)

    def offer(self, auction, cmu):
        with self.attempt("offer"):
            application = self.application(cmu, auction.period)
            existing_mw, new_mw = application.existing_mw, application.qualified_mw
            pairs, is_flexible = [], self.dice.random() < 0.7
            if existing_mw:
                mw = self.dice.choice([existing_mw, min(self.amount(), existing_mw)])
                pairs.append((self.dice.randint(0, 50) * 1000, mw, 1, is_flexible))
            if new_mw > existing_mw == sum(pair[1] for pair in pairs):
                mw, years = min(self.amount(), new_mw - existing_mw), self.dice.choice([1, 3, 10])
                pairs.append((self.dice.randint(51, 70) * 1000, mw, years, True))
            self.market.offer(auction, application, *pairs)

    def advance_auction(self):
        if not (auction := self.any_of(Auction.objects.filter(state__in=UNDER_WAY))):
            return self.open_auction()
        is_fresh = auction.state != "approved"
        offering = Unit.objects.filter(cmus__applications__offers__auction=auction).distinct()
        if self.dice.random() < 0.4:
            self.change_a_unit(offering)
        if is_fresh:
            self.clear(auction)
            if self.dice.random() < 0.4:
                return None
        if not self.publish(auction, must_work=is_fresh):
            self.clear(auction)
            self.publish(auction, must_work=True)
        return None

    def clear(self, auction):
        """Law MW 6: a domestic offer for one year at an existing price keeps all that fits."""
        clearing, period = self.market.approved(auction), auction.period
        self.tally["clear an auction"] += 1
        self.tally["cut an offer"] += len(clearing.cuts)
        entered = dict(clearing.pairs.values_list("pair", "cut_to_mw"))
        home = period.mechanism.zone.code
        for pair in OfferPair.objects.filter(offer__auction=auction, price__lte=50_000):
            cmu, days = pair.offer.cmu, cells(auction.first_day, period.last_day)
            twins = self.model.plant(cmu.pk) - {cmu.pk}
            if cmu.is_eligible and not self.model.owed(cmus=twins)[days].any():
                size_kw = min(self.model.size_kw(cmu.pk), kw(pair.offer.application.qualified_mw))
                free_kw = size_kw - self.model.owed(period.mechanism_id, {cmu.pk})[days].max()
                fits_kw = min(kw(pair.quantity_mw), max(free_kw, 0))
                entered_kw = kw(entered[pair.pk] or pair.quantity_mw) if pair.pk in entered else 0
                is_sold = auction.allocation == "explicit" and self.model.zone[cmu.pk] != home
                assert entered_kw <= fits_kw if is_sold else entered_kw == fits_kw, "MW 6"

    def publish(self, auction, *, must_work):
        with self.attempt("publish an auction", must_work=must_work):
            results.publish(self.market.operator_of(auction.period), auction)
            made = Obligation.objects.filter(origin=auction.name).order_by("pk")
            won = auction.clearings.get(is_current=True).pairs.filter(cleared_mw__gt=0)
            for pk, each in zip(made.values_list("pk", flat=True), won.order_by("pk"), strict=True):
                end = auction.period.last_day
                self.model.buy(
                    *(pk, each.pair.offer.cmu.pk, auction.period.mechanism_id, auction.first_day),
                    end.replace(end.year + each.pair.duration_years - 1),
                    *(each.cleared_mw, each.paid_price),
                )
                self.tally["award a long contract"] += each.pair.duration_years > 1
            return True
        return False

    def cancel_auction(self):
        if auction := self.any_of(Auction.objects.filter(state__in=UNDER_WAY)):
            with self.attempt("cancel an auction", must_work=True):
                gate.cancel_auction(self.market.operator_of(auction.period), auction, reason="No")

    def trade(self):
        if not (source := self.a_contract()):
            return self.record_contract()
        own = self.market.periods[source.period.mechanism_id]
        touched = [each for each in own if each.days.overlaps(source.days)] or own[:1]
        period = self.dice.choice(touched[:3])
        if not (days := source.days & period.days):
            return None
        first_day, last_day = self.some_days(days.first, days.last)
        others = [each for each in self.cmus if each != source.cmu]
        near = [
            each for each in others if self.model.zone[each.pk] == self.model.zone[source.cmu_id]
        ]
        buyer, during = self.dice.choice(others + near * 2), cells(first_day, last_day)
        left_kw = int(self.model.contracts[source.pk].owed[during].min())
        mw = self.dice.choice([self.amount(), D(left_kw) / 1000, D(left_kw // 2) / 1000])
        application = None
        with self.attempt("prequalify a buyer"):
            application = self.application(buyer, period)
        if not application:
            return None
        is_agreed = first_day > self.market.now.date()
        # On one border, a buyer with room and no other tie needs nothing that could be refused.
        is_plain = (
            is_agreed
            and buyer in near
            and buyer.is_eligible
            and not self.model.owed(cmus=self.model.plant(buyer.pk))[during].any()
            and 0
            < kw(mw)
            <= min(left_kw, self.model.size_kw(buyer.pk), kw(application.qualified_mw))
        )
        name = "trade a trade" if source.taken_from_id else "trade"
        with self.attempt(name, must_work=is_plain):
            if is_agreed:
                made = self.market.trade(source, buyer, mw, first_day, last_day, agreed_price=D(7))
            else:
                terms = {"first_day": first_day, "last_day": last_day, "market": "secondary"}
                made = self.market.obligation(application, mw, taken_from=source, **terms)
            self.model.trade(made.pk, source.pk, buyer.pk, first_day, last_day, mw)
        return None

    def terminate(self):
        if (contract := self.a_contract()) and not contract.agreed_last_day:
            end = min(contract.last_day, self.market.periods[self.market.mechanism.pk][-1].last_day)
            last_day = self.some_days(contract.first_day, max(end, contract.first_day))[0] - DAY
            with self.attempt("terminate", must_work=contract.first_day <= end):
                self.market.terminate(contract, last_day)
                self.model.terminate(contract.pk, last_day)

    def reverse_termination(self):
        if not (end := self.any_of(Termination.objects.exclude(obligation=None))):
            return self.terminate()
        contract = end.obligation
        with self.attempt("reverse a termination"):
            operator = self.market.operator_of(contract.period)
            terminations.reverse_termination(operator, end, reason="A slip")
            self.model.reinstate(contract.pk)
        return None

    def correct_contract(self):
        recorded = CommitmentEntry.objects.filter(cause="recording").values("obligation")
        if not (
            own := self.any_of(Obligation.objects.filter(pk__in=recorded, agreed_last_day=None))
        ):
            return self.record_contract()
        operator, last_day = (
            self.market.operator_of(own.period),
            max(own.last_day, own.period.last_day),
        )
        days = self.dice.choice(
            [(own.first_day, own.last_day), self.some_days(own.period.first_day, last_day)]
        )
        mw = self.dice.choice([own.quantity_mw, self.amount()])
        price = self.dice.choice([own.price, D(self.dice.randint(1, 99) * 1000)])
        values = {"quantity_mw": mw, "price": price, "first_day": days[0], "last_day": days[1]}
        with self.attempt("correct a contract"):
            corrections.correct_obligation(
                operator, own, **values, origin="A test", reason="A slip"
            )
            self.model.correct(own.pk, *days, mw, price)
        if self.model.zone[own.cmu_id] == own.period.mechanism.zone.code == "MK":
            self.correct_area(own.cmu.applications.get(period=own.period))
        return None

    def correct_area(self, application):
        names = ("derating_factor", "new_capacity_mw", "max_duration_years", "is_clean")
        values = {name: getattr(application, name) for name in names}
        with self.attempt("correct a prequalification"):
            area = None if application.area else self.market.city
            corrections.correct_prequalification(
                self.market["operator"], application, **values, area=area, reason="A slip"
            )

    def void_contract(self):
        if contract := self.a_contract():
            with self.attempt("void a trade" if contract.taken_from_id else "void a contract"):
                operator = self.market.operator_of(contract.period)
                corrections.void_obligation(operator, contract, reason="A slip")
                self.model.void(contract.pk)

    def transfer(self):
        current = Holding.objects.filter(
            entry_capacity__period__last_day__gt=self.market.now.date()
        )
        if not (holding := self.any_of(current.filter(quantity_mw__gt=0))):
            return self.record_contract()
        border, mw = holding.entry_capacity, self.dice.choice([holding.quantity_mw, self.amount()])
        near = [each for each in self.cmus if each.control_area.zone == border.zone]
        receiver = self.dice.choice([each for each in near if each != holding.cmu] or self.cmus)
        with self.attempt("transfer"):
            self.market.transfer(holding, receiver, mw)
            self.border_of(border).loose_kw += kw(mw)
        if self.dice.random() < 0.5:
            self.record_contract(border.period, receiver, mw)
        return None

    def give_back(self):
        some = list(Holding.objects.filter(quantity_mw__gt=0).order_by("pk"))
        some = self.dice.sample(some, min(len(some), 5))
        if holding := max(some, key=unused_mw, default=None):
            mw = self.dice.choice([unused_mw(holding), self.amount()])
            with self.attempt("return a holding"):
                holdings.return_holding(self.market.owner_of(holding.cmu), holding, quantity_mw=mw)
        if border := self.any_of(EntryCapacity.objects.filter(held_back_mw__gt=0)):
            with self.attempt("release what is held back"):
                operator = self.market.operator_of(border.period)
                holdings.release_held_back(operator, border, quantity_mw=self.amount(), reason="x")

    def change_a_unit(self, among=Unit.objects):
        unit, market = self.any_of(among.exclude(state="sold")), self.market
        if not unit:
            return
        if unit.state == "lost":
            units.submit_unit(market.owner_of(unit), unit)
            verification.decide_registration(market.tso_of(unit), unit, decision="approved")
        elif self.dice.random() < 0.15:
            market.lose(unit)
            self.tally["lose eligibility"] += 1
        else:
            mw = max(unit.capacity_mw + D(self.dice.choice(["-0.001", "-40", "-90", "60"])), D(1))
            market.resize(unit, mw)
            self.model.sizes[unit.eic].append((market.now, kw(mw)))
            self.tally["resize a unit"] += 1

    def sell_a_plant(self):
        unit, sale = self.any_of(Unit.objects.exclude(state="sold")), None
        partners = Unit.objects.filter(cmus__units=unit).exclude(pk=unit.pk).distinct()
        with self.attempt("sell a plant"):
            sale = self.market.sell(
                unit,
                self.dice.choice(["provider", "rival", "newcomer"]),
                with_contracts=self.dice.random() < 0.6,
                other_units=partners if self.dice.random() < 0.8 else (),
            )
        self.learn_cmus()
        for trade in list(sale.trades.order_by("pk")) if sale else ():
            with self.attempt("move a contract with its plant"):
                made, terms = self.market.record(trade), (trade.first_day, trade.last_day)
                self.model.trade(
                    made.pk, trade.obligation_id, trade.buyer_id, *terms, trade.quantity_mw
                )

    def check_an_hour(self):
        """Laws MW 5 and 7: by the plant's commitments and its size, both as of that hour."""
        today = self.market.now.date()
        begun = Obligation.objects.filter(first_day__lt=today, agreed_last_day=None)
        if not (contract := self.any_of(begun)):
            return
        day = self.some_days(contract.first_day, min(contract.last_day, today - DAY))[0]
        hour, cmu = datetime(day.year, day.month, day.day, 9, tzinfo=UTC), contract.cmu
        if AvailabilityCheck.objects.filter(cmu=cmu, hour=hour):
            return
        size_kw = self.model.size_kw(cmu.pk, hour)
        found_kw = self.dice.choice([0, size_kw, size_kw + 1])
        with self.attempt("check an hour", must_work=found_kw <= size_kw):
            check = self.market.check(cmu, hour, D(found_kw) / 1000, contract.period)
            assert found_kw <= size_kw, "MW 7"
            seen, cell = (
                with_commitments(AvailabilityCheck.objects).get(pk=check.pk),
                cells(day, day),
            )
            assert [kw(seen.commitment_mw), kw(seen.all_commitments_mw)] == [
                *self.model.owed(check.mechanism_id, {cmu.pk})[cell],
                *self.model.owed(cmus=self.model.plant(cmu.pk))[cell],
            ], "MW 5"

    def wind_up(self):
        """Law MW 2: once every contract has ended, all that is held can be made free."""
        market = self.market
        for auction in Auction.objects.filter(state__in=UNDER_WAY).order_by("pk"):
            gate.cancel_auction(market.operator_of(auction.period), auction, reason="The end")
        last_day = market.periods[market.mechanism.pk][-1].last_day
        for contract in Obligation.objects.filter(agreed_last_day=None, first_day__lte=last_day):
            market.terminate(contract)
            self.model.terminate(contract.pk, contract.first_day - DAY)
        for holding in Holding.objects.order_by("pk"):
            if mw := unused_mw(holding):
                operator = market.operator_of(holding.entry_capacity.period)
                holdings.reclaim_holding(operator, holding, quantity_mw=mw, reason="The end")
        for row in EntryCapacity.objects.filter(allocated_mw__gt=0):
            owed = self.model.owed(row.period.mechanism_id, zone=row.zone.code)
            assert owed[self.border_of(row).days].any(), "MW 2: stranded"
        self.check_the_laws()

    # The laws

    def check_the_laws(self):
        self.check_commitments()
        self.check_borders()
        found = breaches()
        assert not found, found

    def check_commitments(self):
        entered, model = defaultdict(list), self.model
        fields = ("obligation", "mechanism", "obligation__price", "first_day", "last_day")
        for *key, first_day, last_day, mw in CommitmentEntry.objects.values_list(
            *fields, "change_mw"
        ):
            entered[tuple(key)].append((first_day, last_day, mw))
        assert {key[0] for key in entered} == set(model.contracts)
        bought, paid = defaultdict(nothing), defaultdict(nothing)
        for (pk, mechanism, price), rows in entered.items():
            owed = by_day(rows)
            assert np.array_equal(owed, model.contracts[pk].owed), pk
            bought[mechanism] += owed
            paid[mechanism] += owed * int(price * 100)
        for mechanism in bought:
            assert np.array_equal(bought[mechanism], model.bought[mechanism]), "MW 4"
            assert np.array_equal(paid[mechanism], model.paid[mechanism]), "MW 4"

    def check_borders(self):
        moved, model = defaultdict(list), self.model
        fields = ("entry_capacity", "source", "target", "first_day", "last_day", "quantity_mw")
        for border, source, target, *days, mw in Movement.objects.values_list(*fields):
            moved[border].append((*days, mw * ((target == "held") - (source == "held"))))
        offered = dict(
            AuctionBorder.objects.filter(auction__state__in=UNDER_WAY)
            .values_list("entry_capacity")
            .annotate(mw=Sum("offered_mw") - Sum("sold_mw"))
        )
        for row in EntryCapacity.objects.select_related("period", "zone"):
            border, mechanism, zone = self.border_of(row), row.period.mechanism_id, row.zone.code
            owed, days = model.owed(mechanism, zone=zone), border.days
            border.stood = np.minimum(border.stood, owed)
            assert (owed <= np.maximum(border.stood, border.maximum_kw))[days].all(), "MW 1"
            held_kw, aside_kw = kw(row.allocated_mw), kw(row.reserved_mw + row.held_back_mw)
            assert (by_day(moved[row.pk])[days] == held_kw).all(), "MW 2"
            assert row.reserved_mw == round(offered.get(row.pk, 0), 3), "MW 2"
            assert kw(row.excess_mw) == max(owed[days].max() - border.maximum_kw, 0), "MW 2"
            assert 0 <= kw(row.free_mw) == max(border.maximum_kw - held_kw - aside_kw, 0), "MW 2"
            assert held_kw >= owed[days].max(), "MW 3"
            if held_kw > owed[days].max():
                here = [cmu for cmu, own in model.zone.items() if own == zone]
                needed_kw = sum(model.owed(mechanism, {cmu})[days].max() for cmu in here)
                assert held_kw <= needed_kw + border.loose_kw, "MW 2: not returned"


def run(market, *, lives, steps, chosen_seed, kind=Steps):
    """So many lives of up to so many steps, each from the same scene. Returns what was done."""
    set_the_scene(market, kind)
    tally = Counter()

    class Machine(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.undo = ExitStack()
            self.undo.enter_context(transaction.atomic())
            self.undo.callback(transaction.set_rollback, True)
            market.now, self.is_sound = START, False

        # A life crosses all twelve years, or crowds its steps into a few of them.
        @initialize(years=st.sampled_from([YEARS, 3, 1]), first=st.integers(0, YEARS - 3))
        def begin(self, years, first):
            market.now += (first * 365 if years < YEARS else 0) * DAY
            self.stride, self.steps = 2 * years * 350 // steps, kind(market, tally)

        @rule(dice=st.randoms(use_true_random=True))
        def step(self, dice):
            self.is_sound, self.steps.dice = False, dice
            market.now = min(market.now + dice.randint(1, self.stride) * DAY, START + 4200 * DAY)
            market.now += timedelta(seconds=1)
            getattr(self.steps, dice.choices(list(kind.weights), list(kind.weights.values()))[0])()
            self.steps.check_the_laws()
            tally["steps"] += 1
            self.is_sound = True

        def teardown(self):
            with self.undo:
                if self.is_sound:
                    self.steps.wind_up()

    limits = settings(
        max_examples=lives,
        stateful_step_count=steps,
        derandomize=False,
        phases=[Phase.generate],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(chosen_seed)(Machine), settings=limits)
    return tally
