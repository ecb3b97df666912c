"""Run by the first release's own code: it stores money that broke the laws, and prints balances."""

import json
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D

from auctions.operations import entry_sale
from core import broker
from settlement.models import Payment, Statement
from settlement.operations import checks, costs, revenue, statements, terminations
from settlement.queries.statements import with_payments
from tests.support.world import World

broker.send = lambda *_, **__: None
world = World(datetime(2031, 1, 9, 12, tzinfo=UTC))
operator, today = world["operator"], world.now.date()
assert world.greek_period

# Sequence 13: entry capacity is sold and shared, and never charged.
greek = world.accepted(world.cmu(mw=200))
auction = world.auction(allocation="explicit", entry_gate_closes_at=world.now + timedelta(hours=1))
bids = [{"price": D(30_000), "quantity_mw": D(200)}]
entry_sale.bid(world["provider"], auction, application=greek, bids=bids)
entry_sale.sell(operator, auction, reason="All are in")
world.offer(auction, greek, (48_000, 200))
outcome = world.publish(auction).borders.get(full=True)
revenue.split_revenue(
    operator, outcome=outcome, owners=[{"name": "Cable", "key": D("0.3")}], agreement="x"
)

# Each of these has a penalty of 2m in December.
ended, corrected = (world.obligation(world.accepted(world.cmu("home")), 100) for _ in range(2))
world.check_terms()
world.payment_terms(rate="5/12")
results = [
    world.check(each.cmu, datetime(2030, 12, 10, tzinfo=UTC), 0) for each in (ended, corrected)
]
october = world.settle().statements.get(obligation=ended, first_day=date(2030, 10, 1))
for amount in (1000, 2000):
    paid = statements.record_payment(operator, october, amount=D(amount), paid_on=today)
statements.void_payment(operator, paid, reason="A slip")

# Sequences 14 and 17.
world.now += timedelta(days=1)
terminations.terminate(operator, obligation=ended, last_day=date(2030, 11, 30), reason="Shut")
checks.correct_check(world["tso_mk"], results[1], available_mw=D(100), reason="A meter")
world.settle()
half = Payment.objects.get(statement__obligation=corrected, statement__amount__lt=0)
statements.void_payment(world["operator"], half, reason="A slip")

budget = costs.notify_budget(
    world["tso_gr"], period=world.period, operational=D(9), description="x"
)
for nra in ("nra_gr", "nra_mk"):
    costs.state_amount(world[nra], budget, amount=D(9), opinion="Fair")
costs.specify_coverage(world["nra_mk"], budget, coverage="A levy")
costs.reimburse(operator, budget, amount=D(9))

balances = Counter()
for each in with_payments(Statement.objects.all(), today):
    balances[each.obligation.cmu.provider.name] += float(each.outstanding.copy_sign(each.amount))
print(json.dumps(balances))
