"""A list or report makes as many queries with 10,000 CMUs as with 10."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from core.sections import resources
from registry.models import Cmu
from reports.catalogue import REPORTS
from tests.support.everything import multiply, one_of_each


def query_counts(world):
    counts = {}
    for party in ("provider", "operator", "nra_gr", "acer"):
        client, actor = world.client(party), world[party]
        urls = [
            reverse(f"{api}{each.name}-list")
            for each in resources()
            if actor.has(*each.roles)
            for api in ("", "api:")
        ]
        for report in (report for report in REPORTS if actor.has(*report.roles)):
            urls += [f"/reports/{report.slug}/", f"/api/v1/reports/{report.slug}/"]
            urls += [] if party == "operator" else [f"/reports/{report.slug}.csv"]
        for url in urls:
            with CaptureQueriesContext(connection) as queries:
                response = client.get(url)
                assert (response.status_code, bool(response.getvalue())) == (200, True), url
            counts[party, url] = len(queries)
    return counts


@pytest.mark.slow
def test_queries_do_not_grow_with_the_registry_and_exports_stream(world):
    objects = one_of_each(world)
    multiply(objects, 10 - Cmu.objects.count())
    with_ten = query_counts(world)
    multiply(objects, 9990)
    assert Cmu.objects.count() == 10_000
    assert query_counts(world) == with_ten

    for url in ("/cmus/export.csv", "/reports/obligations.csv"):
        chunks = list(world.client("nra_gr").get(url).streaming_content)
        assert sum(chunk.count(b"\n") for chunk in chunks) > 9990
        assert max(map(len, chunks)) < 2**16

    # SQLite refuses some of Django's queries for over 1,000 objects.
    client = world.client("operator")
    assert len(client.get("/api/v1/checks/?page_size=1000").json()["results"]) == 1000
    assert client.get("/checks/export.csv").getvalue().count(b"\n") > 9990
