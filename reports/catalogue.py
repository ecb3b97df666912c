"""The reports that exist, and whose they are (Art. 19, 25, 28(4) to (8))."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import Http404
from django_tables2 import Table

from core.actor import Actor
from core.errors import NotAllowed
from core.models import Role
from core.web.filters import searched
from registry.models import DeliveryPeriod
from reports import acer, lists, queries, treatment

# NRAs receive the named reports; TSOs and operators prepare them, each from what it may see.
NAMED = (Role.NRA, Role.TSO, Role.OPERATOR)
_BY_CMU = ("cmu__code", "cmu__name", "cmu__provider__name")
_MERGED = "Countries with fewer than three providers are merged with others, or withheld."


@dataclass(frozen=True)
class Report:
    slug: str
    title: str
    intro: str
    table: type[Table]
    rows: Callable[[Actor, DeliveryPeriod | None], Any]
    roles: tuple[Role, ...] = NAMED
    search: tuple[str, ...] = ()  # for those with a row for each record, and not for each group

    def table_for(self, actor: Actor, period: DeliveryPeriod | None, words: str = "") -> Table:
        rows = self.rows(actor, period)
        return self.table(searched(rows, self.search, words) if self.search else rows)


REPORTS = (
    Report(
        "entry-capacity",
        "Entry capacity and revenue",
        "Each border's entry capacity, what was allocated, and who gets its revenue (Art. 10, 13"
        " and 14).",
        lists.BorderTable,
        queries.borders,
    ),
    Report(
        "obligations",
        "Obligations",
        "Capacity obligations by provider, mechanism and delivery period (Art. 28(4)(b)).",
        lists.ObligationTable,
        queries.obligations,
        search=_BY_CMU,
    ),
    Report(
        "availability",
        "Average availability",
        "Of foreign and domestic capacity, over the hours that were checked (Art. 19).",
        lists.AvailabilityTable,
        treatment.availability,
    ),
    Report(
        "checking",
        "Checks and exemptions",
        "How often foreign and domestic CMUs were checked, how many results are overdue, and how"
        " requests for exemption fared (Art. 16).",
        lists.CheckingTable,
        treatment.checking,
    ),
    Report(
        "payments",
        "Non-availability payments",
        "What foreign and domestic capacity earned, was charged and has paid (Art. 25), with the"
        " cost gap of reliability options (Art. 1(i)). A charge counts as collected once"
        " its month is paid.",
        lists.PaymentsTable,
        treatment.payments,
        (Role.NRA, Role.OPERATOR),
    ),
    Report(
        "non-availability",
        "Non-availability",
        "Every checked hour, with the volume that was not available (Art. 23).",
        lists.NonAvailabilityTable,
        queries.checks,
        search=_BY_CMU,
    ),
    Report(
        "anonymous-obligations",
        "Obligations, anonymous",
        "By mechanism, the delivery period in which they begin, and country (Art. 28(4)(a))."
        f" {_MERGED}",
        lists.AnonymousObligationTable,
        acer.obligations,
        (Role.ACER,),
    ),
    Report(
        "anonymous-availability",
        "Availability, anonymous",
        f"The average over the hours that were checked. {_MERGED}",
        lists.AnonymousAvailabilityTable,
        acer.availability,
        (Role.ACER,),
    ),
    Report(
        "anonymous-entry-capacity",
        "Entry capacity, anonymous",
        "Each border's entry capacity and revenue. Where fewer than three providers won, the"
        " auction's figures are withheld. So is a revenue that would give away an offer.",
        lists.BorderTable,
        acer.borders,
        (Role.ACER,),
    ),
)


def reports_for(actor: Actor) -> list[Report]:
    reports = [report for report in REPORTS if actor.has(*report.roles)]
    if not reports:
        raise NotAllowed
    return reports


def report_for(actor: Actor, slug: str) -> Report:
    for report in REPORTS:
        if report.slug == slug:
            if not actor.has(*report.roles):
                raise NotAllowed
            return report
    raise Http404
