"""The test world over many years, with short ways to take each step of the books."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D
from functools import cached_property

from adequacy.operations import recommendations
from auctions.operations import gate, results, setup
from books.laws import breaches_in
from registry.models import EntryCapacity, Holding, Mechanism
from registry.operations import mechanisms, sales, trades, transfers, units, verification
from settlement.operations import terminations
from tests.support.world import World

START = datetime(2031, 1, 9, 12, tzinfo=UTC)  # Y1 began on 1 October 2030


def curve(*points):
    return [{"quantity_mw": D(mw), "price": D(price)} for mw, price in points]


def breaches():
    return [str(each) for mechanism in Mechanism.objects.all() for each in breaches_in(mechanism)]


class Market(World):
    def __init__(self):
        super().__init__(START)

    def year(self, number, mechanism=None):
        """The delivery period Y1, Y2 and so on, which is added if it is missing."""
        mechanism = mechanism or self.mechanism
        return mechanism.periods.filter(name=f"Y{number}").first() or mechanisms.add_period(
            self[mechanism.operator.name.removeprefix("Org ")],
            mechanism,
            name=f"Y{number}",
            first_day=date(2029 + number, 10, 1),
            last_day=date(2030 + number, 9, 30),
        )

    @cached_property
    def any_study(self):
        return self.study()

    def figure(self, period, mw, zone="GR"):
        """The RCC recommends, and the TSO sets this figure."""
        issued = recommendations.recommend(self["rcc"], study=self.any_study, period=period)
        (own,) = (each for each in issued if each.zone.code == zone)
        tso = self[period.mechanism.tso.name.removeprefix("Org ")]
        recommendations.set_entry_capacity(tso, own, set_mw=D(mw), reason="A test")
        return period.entry_capacities.get(zone__code=zone)

    def opened(self, period, **values):
        operator = self.operator_of(period)
        defaults = {
            "name": f"Auction {next(self.numbers)}",
            "gate_closes_at": self.now + timedelta(days=1),
            "demand_curve": curve((0, 100_000), (500, 100_000)),
        }
        draft = setup.draft_auction(operator, period=period, **{**defaults, **values})
        return gate.open_auction(operator, draft)

    def approved(self, auction):
        operator = self.operator_of(auction.period)
        auction.refresh_from_db()
        if auction.state == "open":
            self.finish(gate.close_gate(operator, auction, reason="A test"))
        else:
            self.finish(results.clear_again(operator, auction, reason="A test"))
        results.approve_result(self[f"nra_{auction.mechanism.zone.code.lower()}"], auction)
        return auction.clearings.get(is_current=True)

    def published(self, auction):
        clearing = self.approved(auction)
        results.publish(self.operator_of(auction.period), auction)
        return clearing

    def area(self, name, parent=None):
        return mechanisms.add_area(self["operator"], self.mechanism, name=name, parent=parent)

    def resize(self, unit, mw):
        owner = self.owner_of(unit)
        units.submit_unit(owner, units.change_unit(owner, unit, capacity_mw=D(mw)))
        return verification.decide_registration(self.tso_of(unit), unit, decision="approved")

    def lose(self, unit):
        return verification.verify_again(self.tso_of(unit), unit, result="lost", reason="Closed")

    def terminate(self, obligation, last_day=None):
        """By default before its first day."""
        period = obligation.period
        if not period.mechanism.payment_terms.exists():
            self.payment_terms(self.year(1, period.mechanism))
        last_day = last_day or obligation.first_day - timedelta(1)
        return terminations.terminate(
            self.operator_of(period), obligation=obligation, last_day=last_day, reason="Shut"
        )

    def transfer(self, holding, receiver, mw):
        transfer = transfers.notify_transfer(
            self.owner_of(holding.cmu), holding, receiver_code=receiver.code, quantity_mw=D(mw)
        )
        transfers.answer_transfer(self.owner_of(receiver), transfer, answer="accepted")
        operator = self.operator_of(holding.entry_capacity.period)
        return transfers.decide_transfer(operator, transfer, decision="recorded")

    def proposed(self, obligation, buyer, mw, first_day=None, last_day=None, **values):
        return trades.propose_trade(
            self.owner_of(obligation.cmu),
            obligation,
            buyer_code=buyer.code,
            quantity_mw=D(mw),
            first_day=first_day or max(obligation.first_day, self.now.date() + timedelta(1)),
            last_day=last_day or obligation.last_day,
            **values,
        )

    def agreed(self, obligation, buyer, *terms, **values):
        trade = self.proposed(obligation, buyer, *terms, **values)
        return trades.answer_trade(self.owner_of(buyer), trade, answer="accepted")

    def record(self, trade, **values):
        operator = self.operator_of(trade.obligation.period)
        return trades.decide_trade(operator, trade, decision="recorded", **values).result

    def trade(self, *terms, **values):
        """Providers agree it and the operator records it. Returns the buyer's obligation."""
        return self.record(self.agreed(*terms, **values), accept_shortfall=True)

    def sell(self, unit, buyer, **values):
        sale = sales.propose_sale(self.owner_of(unit), unit, buyer_name=f"Org {buyer}", **values)
        company = {"legal_name": f"{buyer} SA", "company_number": "9"}
        sales.answer_sale(self[buyer], sale, answer="accepted", **company)
        return sales.decide_sale(self.tso_of(unit), sale, decision="recorded")


def accounts(period, zone="GR"):
    """Free, held back, on offer and held."""
    border = EntryCapacity.objects.get(period=period, zone__code=zone)
    return border.free_mw, border.held_back_mw, border.reserved_mw, border.allocated_mw


def held(period, *cmus):
    found = dict(
        Holding.objects.filter(entry_capacity__period=period).values_list("cmu", "quantity_mw")
    )
    return [found.get(cmu.pk, 0) for cmu in cmus]
