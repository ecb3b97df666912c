"""The pages and API of settlement."""

from collections.abc import Iterator

from django.urls import reverse

from core.actor import Actor
from core.models import Role
from core.resources import CREATE, Action, Resource, Section, Waiting
from registry.doors.cases import PARTIES
from settlement import forms, lists, queries, serializers
from settlement.models import AvailabilityCheck, RevenueSplit
from settlement.operations import checks, revenue


def _waiting(actor: Actor) -> Iterator[Waiting]:
    for outcome in queries.unsplit_borders(actor).filter(revenue__gt=0):
        yield Waiting(
            f"Split the revenue from {outcome}",
            f"{reverse('revenuesplit-new')}?outcome={outcome.pk}",
        )


CHECKS = Resource(
    AvailabilityCheck,
    "checks",
    "Availability checks",
    queries.checks,
    lists.CheckTable,
    serializers.CheckSerializer,
    roles=PARTIES,
    intro=(
        "What the TSO found, and the non-availability that follows under all of the CMU's"
        " commitments (Art. 23)."
    ),
    empty="No result yet. The TSO where a CMU stands reports them during the delivery period.",
    search=("cmu__code", "cmu__name", "cmu__provider__name"),
    filters=("mechanism", "period", "method", "is_current"),
    parents=("cmu",),
    on_list=(
        Action(
            CREATE,
            "Report a check",
            checks.report_check,
            forms.CheckForm,
            done="The result is stored.",
        ),
        Action(
            "upload",
            "Upload results",
            checks.upload_checks,
            forms.CheckFileForm,
            intro="All of the file's rows are stored, or none.",
            done="The results are stored.",
            returns_nothing=True,
        ),
    ),
    on_one=(
        Action(
            "correct",
            "Correct the result",
            checks.correct_check,
            forms.CorrectionForm,
            intro="The earlier result stays on record.",
            offered=lambda check: check.is_current,
            returns=AvailabilityCheck,
        ),
    ),
)

SPLITS = Resource(
    RevenueSplit,
    "revenue-splits",
    "Revenue sharing",
    queries.revenue_splits,
    lists.SplitTable,
    serializers.SplitSerializer,
    roles=(Role.OPERATOR, Role.TSO, Role.NRA),
    intro=(
        "A full border earns revenue. The less often both countries are short together, the more of"
        " it is shared."
    ),
    empty="No revenue has been split. The operator does so once an auction is published.",
    on_list=(
        Action(
            CREATE,
            "Split a border's revenue",
            revenue.split_revenue,
            forms.SplitForm,
            done="The TSOs and the NRAs have been told.",
            final=True,
        ),
    ),
    filters=("is_current",),
    on_one=(
        Action(
            "split-again",
            "Determine it again",
            revenue.split_again,
            forms.SplitAgainForm,
            intro="From the records as they are now. This split stays on record.",
            offered=lambda split: split.is_current,
            returns=RevenueSplit,
        ),
    ),
)

SECTION = Section("Settlement", (CHECKS, SPLITS), waiting=_waiting)
