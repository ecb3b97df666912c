"""Run by the first release's own code: it stores what that release wrongly accepted."""

from datetime import UTC, date, datetime
from decimal import Decimal as D

from adequacy.operations import recommendations
from core import broker
from registry.operations import mechanisms, transfers, units, verification
from settlement.operations import terminations
from tests.support.world import World

broker.send = lambda *_, **__: None
world = World(datetime(2031, 1, 9, 12, tzinfo=UTC))
operator = world["operator"]
assert world.entry_capacity
world.payment_terms()

# Sequence 1: 400 MW stand on a border of 200.
first = world.obligation(world.accepted(world.cmu(mw=200)), 200)
receiver = world.accepted(world.cmu("rival", mw=200))
transfer = transfers.notify_transfer(
    world["provider"], first.cmu.holdings.get(), receiver_code=receiver.cmu.code, quantity_mw=D(200)
)
transfers.answer_transfer(world["rival"], transfer, answer="accepted")
transfers.decide_transfer(operator, transfer, decision="recorded")
world.obligation(receiver, 200)

# Sequence 3: a long contract of 30 MW holds nothing in its second year, whose figure is 20.
new = world.accepted(world.cmu(zone="BG"), new_mw=100, max_duration_years=10)
world.obligation(new, 30, last_day=date(2040, 9, 30))
second = mechanisms.add_period(
    operator, world.mechanism, name="Y2", first_day=date(2031, 10, 1), last_day=date(2032, 9, 30)
)
for each in recommendations.recommend(world["rcc"], study=world.study(), period=second):
    recommendations.set_entry_capacity(world["tso_mk"], each, set_mw=D(20), reason="Repairs")

# A third year is sound, though a terminated contract has left another CMU a holding.
third = mechanisms.add_period(
    operator, world.mechanism, name="Y3", first_day=date(2032, 10, 1), last_day=date(2033, 9, 30)
)
for each in recommendations.recommend(world["rcc"], study=world.study(), period=third):
    recommendations.set_entry_capacity(world["tso_mk"], each, set_mw=D(70), reason="Repairs")
ended = world.obligation(world.accepted(world.cmu("rival", zone="BG"), third), 35)
terminations.terminate(operator, obligation=ended, last_day=date(2032, 9, 30), reason="Shut")

# Sequences 15 and 16: a late trade over a lack, at ten times the price. Both sides end early.
seller, buyer = (world.accepted(world.cmu("home")) for _ in range(2))
source = world.obligation(seller, 100)
world.check(seller.cmu, datetime(2030, 12, 10, 17, tzinfo=UTC), 0)
world.now = datetime(2031, 1, 10, tzinfo=UTC)
bought = world.obligation(buyer, 40, market="secondary", taken_from=source, price=D(480_000))
for each, last_day in ((source, date(2031, 3, 31)), (bought, date(2031, 5, 31))):
    terminations.terminate(operator, obligation=each, last_day=last_day, reason="Shut")

# A check of an earlier hour finds a size that the unit got only later.
unit = units.change_unit(world["home"], seller.cmu.units.get(), capacity_mw=D(150))
units.submit_unit(world["home"], unit)
verification.decide_registration(world["tso_mk"], unit, decision="approved")
world.check(type(seller.cmu).objects.get(pk=seller.cmu_id), world.hour(days_ago=5), 150)
