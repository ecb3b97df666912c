from functools import partial

from django.http import HttpResponseBase

from afrr import lists, serializers
from afrr.doors.setup import OVERSEERS, PARTIES
from afrr.forms import afterwards as forms
from afrr.models import Curtailment, FirmnessCost, ObligationTransfer, ReserveStatement
from afrr.operations import curtailments, transfers
from afrr.queries import records
from core.actor import Actor
from core.resources import Action, Download, Resource
from core.tables.writer import Sheet
from core.web.downloads import FORMATS, table_file
from core.web.forms import ReasonForm


def _pending(each: ObligationTransfer | FirmnessCost) -> bool:
    return each.state == each.State.PENDING


def _in_force(curtailment: Curtailment) -> bool:
    return not curtailment.is_withdrawn


def _statement_file(suffix: str, _actor: Actor, statement: ReserveStatement) -> HttpResponseBase:
    alike = [statement.day.day, statement.party.name, statement.revision]
    headings = [
        "Trading day",
        "Party",
        "Revision",
        "Item",
        "Detail",
        "Volume (MW x h)",
        "Receives, or pays (EUR)",
    ]
    return table_file(
        Sheet(
            f"afrr statement {statement.day.day}",
            headings,
            ([*alike, *each.values()] for each in statement.items),
        ),
        suffix,
    )


TRANSFERS = Resource(
    ObligationTransfer,
    "afrr/transfers",
    "Transfers",
    records.transfers,
    lists.TransferTable,
    serializers.TransferSerializer,
    roles=PARTIES,
    intro=(
        "Until an hour before delivery, a provider may hand its reserve to another in the same"
        " zone."
    ),
    empty="There is none. A provider offers an obligation to another on a cleared day's page.",
    search=("giver__name", "receiver__name"),
    filters=("state", "zone"),
    parents=("day",),
    on_one=(
        Action(
            "answer",
            "Answer",
            transfers.answer_transfer,
            forms.AnswerForm,
            offered=_pending,
            final=True,
            intro=(
                "If you accept, you must hold this reserve and be fully available for activation."
            ),
        ),
        Action(
            "withdraw",
            "Withdraw the offer",
            transfers.withdraw_transfer,
            offered=_pending,
            final=True,
        ),
    ),
)

CURTAILMENTS = Resource(
    Curtailment,
    "afrr/curtailments",
    "Curtailments",
    records.curtailments,
    lists.CurtailmentTable,
    serializers.CurtailmentSerializer,
    roles=OVERSEERS,
    intro="Allocated capacity is firm, but for force majeure and emergencies.",
    empty="There is none. A border's TSO records one on a cleared day's page.",
    search=("border__start__code", "border__end__code", "reason"),
    filters=("cause",),
    parents=("day",),
    on_one=(
        Action(
            "claim",
            "Claim a cost",
            curtailments.claim_cost,
            forms.CostForm,
            offered=_in_force,
            returns=FirmnessCost,
            final=True,
            intro=(
                "The TSO that asked for the curtailment bears it. Once agreed, it enters both"
                " statements for the day."
            ),
        ),
        Action(
            "withdraw",
            "Withdraw",
            curtailments.withdraw_curtailment,
            ReasonForm,
            offered=_in_force,
            final=True,
        ),
    ),
)

COSTS = Resource(
    FirmnessCost,
    "afrr/firmness-costs",
    "Firmness costs",
    records.firmness_costs,
    lists.CostTable,
    serializers.CostSerializer,
    roles=OVERSEERS,
    intro="What a curtailment has cost other TSOs.",
    empty="There is none. A TSO claims one on a curtailment's page.",
    search=("tso__name", "description"),
    filters=("state",),
    parents=("curtailment",),
    in_menu=False,
    on_one=(
        Action(
            "decide",
            "Decide",
            curtailments.decide_cost,
            forms.CostDecisionForm,
            offered=_pending,
            final=True,
        ),
    ),
)

STATEMENTS = Resource(
    ReserveStatement,
    "afrr/statements",
    "Statements",
    records.statements,
    lists.StatementTable,
    serializers.StatementSerializer,
    roles=PARTIES,
    intro=(
        "What each party receives or pays for a day. A transfer or a firmness cost brings a new"
        " revision."
    ),
    empty="Statements are issued when a day is cleared.",
    search=("party__name",),
    filters=("day__day", "role", "is_current"),
    parents=("day",),
    on_one=tuple(
        Download(suffix, f"Download {suffix.upper()}", partial(_statement_file, suffix))
        for suffix in FORMATS
    ),
)
