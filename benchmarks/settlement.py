"""A year of hourly checks on the platform, for 100 and for 1,000 CMUs: storing, pages and settling.

    python -m benchmarks.settlement [CMUS ...]

It uses a SQLite database of its own. Every CMU owes two mechanisms, and lacks capacity in one hour
of twenty. Each step runs in a process of its own.
"""

import os
import statistics
import sys
import tempfile
from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np

from benchmarks import plain_settlement
from benchmarks.measure import alone, print_head, print_row, timed

NOW = datetime(2032, 1, 9, tzinfo=UTC)
CMUS_PER_FILE, OPENINGS = 100, 15
PAGES = (
    ("operator", "/checks/"),
    ("tso_mk", "/checks/"),
    ("home", "/checks/"),
    ("nra_mk", "/checks/?is_current=true&page=20"),
    ("operator", "/api/v1/checks/"),
    ("nra_mk", "/reports/availability/"),
    ("acer", "/reports/anonymous-availability/"),
)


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
    """The baseline for storing: the same rows from the same database, with nothing done to them."""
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
    total = sum(period.statements.values_list("amount", flat=True))
    return seconds, period.settlements.first().issued, total


def settle_plainly(home):
    start(home)
    return timed(plain_settlement.settle)


def open_pages(home):
    """The median seconds of each, after a first opening."""
    start(home)
    from django.test import Client
    from django.test.utils import setup_test_environment

    from core.models import User

    setup_test_environment()
    found = []
    for party, url in PAGES:
        client = Client()
        client.force_login(User.objects.get(name=party))
        runs = [timed(lambda c=client, url=url: c.get(url)) for _ in range(OPENINGS + 1)]
        assert all(response.status_code == 200 for _, response in runs), url
        found.append(statistics.median(seconds for seconds, _ in runs[1:]))
    return found


def measure(home, count):
    storing, mb = alone(upload, home)
    (reading, rows), _ = alone(read, home)
    steps = [("Upload and store the results", storing, reading, mb)]
    pages, _ = alone(open_pages, home)
    for name, expected in (("Settle the year", 12 * count), ("Settle it again", 0)):
        (plain, plain_total), _ = alone(settle_plainly, home)
        (seconds, issued, total), mb = alone(settle, home)
        assert (issued, total) == (expected, plain_total)
        steps.append((name, seconds, plain, mb))
    return rows, steps, pages


def main(counts):
    with tempfile.TemporaryDirectory() as folder:
        homes = {count: f"{folder}/{count}" for count in counts}
        for count, home in homes.items():
            alone(register, home, count)
        print("The CMUs are registered. Measuring begins.", file=sys.stderr)
        results = {count: measure(home, count) for count, home in homes.items()}
    print_head("Step", "CMUs", "Rows", "Seconds", "Baseline (s)", "Times the baseline", "Peak MB")
    for count, (rows, steps, _) in results.items():
        for name, seconds, baseline, mb in steps:
            figures = f"{seconds:.1f}", f"{baseline:.1f}", f"{seconds / baseline:.2f}", f"{mb:.0f}"
            print_row(name, f"{count:,}", f"{rows:,}", *figures)
    print_head("Page and role", *(f"{rows:,} rows (ms)" for rows, *_ in results.values()), "Ratio")
    for (party, url), *own in zip(PAGES, *(each[2] for each in results.values()), strict=True):
        times = (f"{seconds * 1000:.0f}" for seconds in own)
        role = party.partition("_")[0].replace("home", "provider")
        print_row(f"`{url}`, {role}", *times, f"{own[-1] / own[0]:.2f}")


if __name__ == "__main__":
    main([int(each) for each in sys.argv[1:]] or [100, 1000])
