from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.http import QueryDict

from core.actor import Actor
from core.models import Job, Role
from core.resources import CREATE, EDIT, Action, Bulk, Resource
from core.times import show_time
from core.uploads import one_table
from core.web.forms import ReasonForm
from registry.doors.cases import PARTIES
from settlement import lists, serializers
from settlement.doors.outages import OUTAGE_FILES
from settlement.files.check_results import COLUMNS
from settlement.forms import checks as forms
from settlement.models import (
    AvailabilityCheck,
    CheckFile,
    CheckTerms,
    Exemption,
    PlannedCheck,
    Suspension,
)
from settlement.operations import checks, excuses, plans
from settlement.queries import checks as queries


def _counted(
    actor: Actor, query: QueryDict, filtered: Callable[..., Any]
) -> tuple[QuerySet[Any], int] | None:
    """The tallies know every filter but the file. They alone settle which CMUs are meant."""
    if query.get("file"):
        return None
    of_rows = {name: value for name, value in query.items() if name not in ("q", "cmu")}
    own = filtered(query, queries.tallies(actor))
    return queries.counted_by(own, filtered(of_rows, AvailabilityCheck.objects.all()))


def _decided(exemption: Exemption) -> str:
    until = show_time(exemption.ends_at, exemption.mechanism.timezone)
    return f"{exemption.get_state_display()}. It ends on {until}."


PLAN = Resource(
    PlannedCheck,
    "planned-checks",
    "Planned checks",
    queries.planned_checks,
    lists.PlannedCheckTable,
    serializers.PlannedCheckSerializer,
    roles=PARTIES,
    intro=(
        "The hours for which a TSO owes a result. A provider sees each once it has passed. A"
        " missing result counts neither as zero MW nor as available."
    ),
    empty="No check to show. They are drawn when the operator publishes a period's terms.",
    search=("cmu__code", "cmu__name", "cmu__provider__name"),
    filters=("terms__period", "cause"),
    states=PlannedCheck.State,
    parents=("cmu", "terms"),
    context=lambda _actor, planned: {
        "result": AvailabilityCheck.objects.filter(pk=planned.result_id).first()
    },
    on_one=(
        Action(
            "report",
            "Report the result",
            checks.report_planned,
            forms.PlannedResultForm,
            done="The result is stored.",
            offered=lambda planned: planned.state in ("missing", "overdue"),
            returns=AvailabilityCheck,
        ),
    ),
)

CHECKS = Resource(
    AvailabilityCheck,
    "checks",
    "Results",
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
    parents=("cmu", "file"),
    counted=_counted,
    on_list=(
        Action(
            CREATE,
            "Report a check",
            checks.report_check,
            forms.CheckForm,
            done="The result is stored.",
            common=True,
        ),
        Action(
            "upload",
            "Upload results of checks",
            checks.upload_checks,
            forms.CheckFileForm,
            preview=one_table(COLUMNS),
            intro="All of the file's rows are stored, or none.",
            done="The file is being read.",
            returns=Job,
            common=True,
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
        Action(
            "withdraw",
            "Withdraw it",
            checks.withdraw_check,
            ReasonForm,
            intro=(
                "For a result under the wrong hour or CMU. It stays on record, and counts nowhere."
            ),
            offered=lambda check: check.is_current,
            final=True,
        ),
    ),
)

FILES = Resource(
    CheckFile,
    "check-files",
    "Files of results",
    queries.check_files,
    lists.CheckFileTable,
    serializers.CheckFileSerializer,
    roles=(Role.TSO, Role.NRA),
    intro="Each file of results that a TSO has uploaded.",
    empty="No file yet. A TSO uploads one under Results.",
    search=("name",),
    in_menu=False,
)

TERMS = Resource(
    CheckTerms,
    "check-terms",
    "Terms of checks",
    queries.check_terms,
    lists.CheckTermsTable,
    serializers.CheckTermsSerializer,
    roles=PARTIES,
    intro=(
        "When, how often and how CMUs are checked. They are the same at home and abroad (Art. 16)."
    ),
    empty="None yet. The operator publishes them for each delivery period.",
    search=("period__name", "period__mechanism__code"),
    filters=("period__mechanism",),
    parents=("period",),
    on_list=(
        Action(
            CREATE,
            "Publish terms of checks",
            plans.publish_check_terms,
            forms.CheckTermsForm,
            intro=(
                "The hours to check are then drawn from a secret seed. The reference period cannot"
                " be changed once delivery has begun."
            ),
            done="The terms are published, and the plan is being drawn.",
        ),
    ),
    on_one=(
        Action(
            EDIT,
            "Change the terms",
            plans.change_check_terms,
            forms.ChangeCheckTermsForm,
            intro="Checks that have been drawn keep their hours and deadlines.",
        ),
    ),
)

EXEMPTIONS = Resource(
    Exemption,
    "exemptions",
    "Outages and exemptions",
    queries.exemptions,
    lists.ExemptionTable,
    serializers.ExemptionSerializer,
    roles=PARTIES,
    intro=(
        "Once it is granted, an exemption's hours are free, and a planned outage's have their own"
        " rate."
    ),
    empty="No request yet. A provider makes one for a CMU and a mechanism.",
    search=("cmu__code", "cmu__name", "cmu__provider__name"),
    filters=("mechanism", "kind", "state"),
    in_bulk=(
        Bulk(
            "bulk-decide",
            "Decide",
            excuses.decide_exemption,
            Role.OPERATOR,
            _decided,
            forms.ExemptionDecisionForm,
        ),
    ),
    parents=("cmu",),
    on_list=(
        Action(
            CREATE,
            "Ask for an outage or exemption",
            excuses.request_exemption,
            forms.ExemptionForm,
            intro="Each mechanism's operator decides for itself, so ask each of them.",
            done="The operator has been told.",
            common=True,
        ),
    ),
    on_one=(
        Action(
            "decide",
            "Decide",
            excuses.decide_exemption,
            forms.OneExemptionDecisionForm,
            intro="For a month that is settled, the next settlement issues the difference.",
            offered=lambda each: each.state != Exemption.State.WITHDRAWN,
            is_next=lambda each: each.state == Exemption.State.REQUESTED,
            queue=queries.exemptions_to_decide,
        ),
        Action(
            "withdraw",
            "Withdraw it",
            excuses.withdraw_exemption,
            offered=lambda each: each.state in (Exemption.State.REQUESTED, Exemption.State.GRANTED),
            final=True,
        ),
    ),
)

SUSPENSIONS = Resource(
    Suspension,
    "suspensions",
    "Market suspensions",
    queries.suspensions,
    lists.SuspensionTable,
    serializers.SuspensionSerializer,
    roles=PARTIES,
    intro=(
        "While a market is suspended, no check applies to the CMUs that stand there (Art. 18(8))."
    ),
    empty="No suspension is on record. The TSO of the control area records one.",
    search=("control_area__name",),
    filters=("control_area", "is_current"),
    on_list=(
        Action(CREATE, "Record a suspension", excuses.record_suspension, forms.SuspensionForm),
    ),
    on_one=(
        Action(
            EDIT,
            "Change its end",
            excuses.change_suspension_end,
            forms.SuspensionEndForm,
            offered=lambda each: each.is_current,
        ),
        Action(
            "withdraw",
            "Withdraw it",
            excuses.withdraw_suspension,
            ReasonForm,
            offered=lambda each: each.is_current,
            final=True,
        ),
    ),
)

RESOURCES = (PLAN, CHECKS, FILES, OUTAGE_FILES, EXEMPTIONS, SUSPENSIONS, TERMS)
