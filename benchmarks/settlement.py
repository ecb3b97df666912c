"""Settles a year of hourly checks on the platform, for 100 and for 1,000 CMUs.

    python -m benchmarks.settlement

It uses a SQLite database of its own. Every CMU owes two mechanisms, and lacks capacity in one hour
of twenty. Each step runs in a process of its own.
"""

import os
import tempfile
from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np

from benchmarks.measure import alone, print_head, print_row, timed

NOW = datetime(2032, 1, 9, tzinfo=UTC)
CMUS_PER_FILE = 100


def start(home):
    os.environ.update(FIRMCAP_TEST_HOME=home, DJANGO_SETTINGS_MODULE="tests.settings")
    import django

    django.setup()
    from core import broker

    broker.send = lambda *_, **__: None


def actor(key):
    from core.actor import Actor
    from core.models import Membership

    return Actor.of(Membership.objects.get(user__name=key), NOW)


def finish(job):
    from core import jobs

    jobs.run(job.pk, clock=lambda: NOW)
    job.refresh_from_db()
    assert job.state == "done", job.faults


def register(home, count):
    start(home)
    from django.core.management import call_command
    from django.db import transaction

    from tests.support.world import World

    call_command("migrate", verbosity=0)
    with transaction.atomic():
        world = World(datetime(2031, 4, 11, tzinfo=UTC))
        assert world.period.first_day == date(2031, 1, 1)
        other = world.define("operator", "MK", code="MK-2")[1]
        for _ in range(count):
            cmu = world.cmu("home")
            world.obligation(world.accepted(cmu), 60)
            world.obligation(world.accepted(cmu, other), 30, last_day=date(2031, 6, 30))
        world.check_terms(from_hour=7, to_hour=21)
        limits = {"monthly_stop_loss": Decimal(2), "annual_stop_loss": Decimal("1.5")}
        world.payment_terms(
            rate="1/240", escalation_after_hours=50, escalation_factor=Decimal(2), **limits
        )


def upload(home):
    start(home)
    from django.core.files.base import ContentFile

    from registry.models import Cmu
    from settlement.operations.checks import upload_checks

    rng, codes = np.random.default_rng(1), list(Cmu.objects.values_list("code", flat=True))
    hours = [f"{np.datetime64('2030-12-31T23') + at}:00Z" for at in range(8760)]
    seconds = 0
    for first in range(0, len(codes), CMUS_PER_FILE):
        parts = [b"cmu,mechanism,hour,available_mw\n"]
        for code in codes[first : first + CMUS_PER_FILE]:
            found = np.where(rng.random(8760) < 0.05, rng.integers(0, 600, 8760) / 10, 100)
            rows = (f"{code},MK-CM,{hour},{mw}\n" for hour, mw in zip(hours, found, strict=True))
            parts.append("".join(rows).encode())
        file = ContentFile(b"".join(parts), "checks.csv")
        seconds += timed(lambda file=file: finish(upload_checks(actor("tso_mk"), file=file)))[0]
    return seconds


def read(home):
    """The baseline: the same rows from the same database, with nothing done to them."""
    start(home)
    from settlement.models import AvailabilityCheck

    rows = AvailabilityCheck.objects.order_by().values_list("cmu", "hour", "available_mw")
    return timed(lambda: sum(1 for _ in rows.iterator(10_000)))


def settle(home):
    start(home)
    from registry.models import DeliveryPeriod
    from settlement.operations import statements

    period = DeliveryPeriod.objects.get(mechanism__code="MK-CM")
    seconds = timed(lambda: finish(statements.settle(actor("operator"), period=period)))[0]
    return seconds, period.settlements.first().issued


def main():
    print_head("Step", "CMUs", "Rows", "Seconds", "Times merely reading the rows", "Peak MB")
    for count in (100, 1000):
        with tempfile.TemporaryDirectory() as home:
            alone(register, home, count)
            steps = {"Upload and store the results": alone(upload, home)}
            (baseline, rows), _ = alone(read, home)
            for name, expected in (("Settle the year", 12 * count), ("Settle it again", 0)):
                (seconds, issued), mb = alone(settle, home)
                assert issued == expected
                steps[name] = seconds, mb
        for name, (seconds, mb) in steps.items():
            figures = f"{seconds:.1f}", f"{seconds / baseline:.2f}", f"{mb:.0f}"
            print_row(name, f"{count:,}", f"{rows:,}", *figures)


if __name__ == "__main__":
    main()
