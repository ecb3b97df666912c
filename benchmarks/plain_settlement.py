"""The baseline for settling: a plain script for the benchmark's one kind of contract.

It reads the rows that firmcap reads, those with a lack. It works out the same statements with their
lines, and stores those that differ in a table of its own. It keeps no ledger and no audit trail.
"""

import json
from datetime import UTC, datetime
from decimal import ROUND_HALF_UP, Decimal
from zoneinfo import ZoneInfo

ZONE, SECOND_ENDS = ZoneInfo("Europe/Skopje"), datetime(2031, 6, 30, 22, tzinfo=UTC)
MW, SECOND_MW, MONTHLY, RATE = Decimal(60), Decimal(30), Decimal(240_000), Decimal(200)


def rounded(value, places):
    return value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


def months_of(results):
    lines, charged_hours = {month: [] for month in range(1, 13)}, 0
    for check, hour, available_mw in results:
        local, all_mw = hour.astimezone(ZONE), MW + SECOND_MW * (hour < SECOND_ENDS)
        lack_mw, amount = rounded(MW - available_mw * MW / all_mw, 3), Decimal(0)
        if 7 <= local.hour < 21:
            amount = rounded(lack_mw * RATE * (2 if charged_hours >= 50 else 1), 2)
            charged_hours += 1
        lines[local.month].append([check, hour.isoformat(), available_mw, all_mw, lack_mw, amount])
    left = 12 * MONTHLY * Decimal("1.5")
    for month, own in lines.items():
        left -= (penalty := min(sum(line[-1] for line in own), 2 * MONTHLY, left))
        yield month, MONTHLY - penalty, json.dumps(own, default=float)


def settle():
    """Returns the sum of all nets."""
    from django.db import connection, transaction

    from registry.models import Cmu
    from settlement.models import AvailabilityCheck

    total = 0
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("CREATE TABLE IF NOT EXISTS plain (cmu, month, net, lines)")
        cursor.execute("CREATE INDEX IF NOT EXISTS plain_cmu ON plain (cmu)")
        for cmu in list(Cmu.objects.values_list("pk", flat=True)):
            rows = AvailabilityCheck.objects.filter(cmu=cmu, is_current=True, available_mw__lt=MW)
            results = sorted(rows.order_by().values_list("pk", "hour", "available_mw"))
            known = set(cursor.execute("SELECT month, lines FROM plain WHERE cmu = %s", [cmu]))
            for month, net, lines in months_of(results):
                total += net
                if (month, lines) not in known:
                    values = [cmu, month, str(net), lines]
                    cursor.execute("INSERT INTO plain VALUES (%s, %s, %s, %s)", values)
    return total
