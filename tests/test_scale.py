"""A list or report makes as many queries with 10,000 CMUs as with 10."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from auctions.models import Offer, OfferPair, PairOutcome
from core.resources import resources
from registry.models import Application, Cmu, Holding, Obligation, Unit, UnitVersion
from reports.catalogue import REPORTS
from settlement.models import AvailabilityCheck, PlannedCheck, Statement
from tests.support.everything import one_of_each


def multiply(objects, count):
    """Copy the one CMU, with its unit, application, offer, award and check."""
    start = Cmu.objects.count()

    def copies(model, original, **varying):
        fields = {
            field.attname: getattr(original, field.attname)
            for field in model._meta.concrete_fields
            if not field.primary_key
        }
        rows = (
            model(**{**fields, **{name: values[at] for name, values in varying.items()}})
            for at in range(count)
        )
        return [row.pk for row in model.objects.bulk_create(rows, batch_size=500)]

    names = [f"X{start + at:015}" for at in range(count)]
    units = copies(Unit, objects["unit"], eic=names, name=names)
    copies(UnitVersion, objects["unitversion"], unit_id=units, eic=names)
    cmus = copies(Cmu, objects["cmu"], code=names)
    Cmu.units.through.objects.bulk_create(
        Cmu.units.through(cmu_id=cmu, unit_id=unit) for cmu, unit in zip(cmus, units, strict=True)
    )
    applications = copies(Application, objects["application"], cmu_id=cmus)
    for model in (Obligation, Holding, AvailabilityCheck):
        copies(model, objects[model._meta.model_name], cmu_id=cmus)
    copies(PlannedCheck, objects["plannedcheck"], cmu_id=cmus)
    contracts = Obligation.objects.filter(cmu__gte=cmus[0]).values_list("pk", flat=True)
    copies(Statement, objects["statement"], obligation_id=list(contracts))
    offers = copies(Offer, objects["offer"], application_id=applications, receipt=names)
    copies(
        PairOutcome,
        objects["pairoutcome"],
        pair_id=copies(OfferPair, objects["pairoutcome"].pair, offer_id=offers),
    )
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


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
