"""Requests per second and their 95th percentile, through gunicorn on PostgreSQL with Redis.

    python -m benchmarks.load

It makes a database of its own, and asks only 127.0.0.1. The registry has 1,000 CMUs, and then
10,000, each with its unit, application, offer, award, check and statement.
"""

import http.client
import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import quantiles

from benchmarks.measure import print_head, print_row, timed
from tests.support.services import find_postgres, find_redis

SIZES, CLIENTS, REQUESTS, REVISIONS = (1_000, 10_000), 4, 150, 6
LISTS = (
    ("provider", "/units/"),
    ("tso_gr", "/units/"),
    ("operator", "/cmus/"),
    ("operator", "/applications/"),
    ("nra_mk", "/obligations/"),
    ("operator", "/offers/"),
    ("nra_mk", "/pair-results/"),
    ("tso_gr", "/checks/"),
    ("operator", "/statements/"),
    ("provider", "/api/v1/units/"),
    ("nra_mk", "/api/v1/cmus/"),
    ("nra_mk", "/api/v1/obligations/"),
)


def figures(seconds, each):
    return len(each) / seconds, 1000 * quantiles(each, n=20)[-1]


def read(port, cookie, path):
    def once(_):
        connection, began = (
            http.client.HTTPConnection("127.0.0.1", port, timeout=120),
            time.perf_counter(),
        )
        connection.request("GET", path, headers={"Cookie": cookie})
        response = connection.getresponse()
        assert (response.status, len(response.read()) > 5000) == (200, True), path
        return time.perf_counter() - began

    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(once, range(2 * CLIENTS)))
        return figures(*timed(lambda: list(pool.map(once, range(REQUESTS)))))


def measure(world, platform):
    from django.db import connection

    from auctions.operations import gate
    from registry.models import Cmu
    from tests.production.rush import enrol, rush
    from tests.support.everything import multiply, one_of_each

    objects, providers, found = one_of_each(world), enrol(world, 50), {}
    cookies = {
        party: f"sessionid={world.client(party).cookies['sessionid'].value}" for party, _ in LISTS
    }
    for size in SIZES:
        multiply(objects, size - Cmu.objects.count())
        connection.cursor().execute("VACUUM ANALYZE")
        for party, path in LISTS:
            found.setdefault(f"`{path}` as {party.split('_')[0]}", []).append(
                read(platform.port, cookies[party], path)
            )
        auction = world.auction()
        seconds, attempts = timed(
            lambda auction=auction: rush(platform.port, auction, providers, REVISIONS)
        )
        assert [each.status for each in attempts] == [201] * 50 * REVISIONS
        found.setdefault("Gate rush: 50 providers at once", []).append(
            figures(seconds, [each.seconds for each in attempts])
        )
        gate.cancel_auction(world["operator"], auction, reason="Measured")
    print_head(
        "Request",
        *(f"{size:,} CMUs: {what}" for size in SIZES for what in ("per second", "p95 (ms)")),
        "Times as slow",
        "At p95",
    )
    for name, (small, large) in found.items():
        print_row(
            name,
            *(f"{each:,.0f}" for each in (*small, *large)),
            f"{small[0] / large[0]:.2f}",
            f"{large[1] / small[1]:.2f}",
        )


def main():
    database, broker = find_postgres(), find_redis()
    assert database and broker, "It needs PostgreSQL and Redis, as the tests find them."
    os.environ.update(
        DJANGO_SETTINGS_MODULE="tests.settings",
        FIRMCAP_TEST_DATABASE=database,
        FIRMCAP_TEST_BROKER=broker,
        FIRMCAP_TEST_DURABLE="1",
    )
    import django

    django.setup()
    from django.db import connection
    from django.test.utils import setup_test_environment

    from core import broker as messages
    from tests.support.platform import Platform, eventually, listens
    from tests.support.world import World

    messages.send = lambda *_, **__: None
    setup_test_environment()
    original = connection.settings_dict["NAME"]
    connection.creation.create_test_db(verbosity=0, serialize=False)
    with tempfile.TemporaryDirectory() as home:
        platform = Platform(Path(home))
        try:
            platform.start("serve", f"--port={platform.port}", "--workers=2")
            eventually(lambda: listens(platform.port))
            measure(World(), platform)
        finally:
            platform.stop()
            connection.creation.destroy_test_db(original, verbosity=0)


if __name__ == "__main__":
    main()
