"""Run after the upgrade of `broken_money.py`: it prints the balances before and after mending."""

import json
from datetime import UTC, datetime

from core import broker, jobs
from core.actor import Actor
from core.models import Membership
from registry.models import DeliveryPeriod
from reports.treatment import availability
from settlement.models import Posting
from settlement.operations import payments, statements
from settlement.queries.money import accounts

broker.send = lambda *_, **__: None
now = datetime(2031, 1, 20, tzinfo=UTC)
operator = Actor.of(Membership.objects.get(user__name="operator"), now)


def show():
    print(json.dumps({each.holder: float(each.balance) for each in accounts(operator)}))


show()
print(json.dumps([[e.checks, float(e.non_available_mwh)] for e in availability(operator, None)]))
payments.reverse_posting(operator, Posting.objects.get(lines__account__kind="suspense"), reason="x")
job = statements.settle(operator, period=DeliveryPeriod.objects.get(mechanism__code="MK-CM"))
jobs.run(job.pk, clock=lambda: now)
show()
