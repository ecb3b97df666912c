from functools import partial
from typing import Any

from django.http import HttpResponseBase

from core.actor import Actor
from core.models import Job, Role
from core.quantities import show_eur, show_mw
from core.resources import CREATE, Action, Download, Resource
from core.tables.sources import zipped
from core.web.downloads import table_file, zip_file
from core.web.forms import ReasonForm
from registry.doors.cases import PARTIES
from settlement import lists, serializers
from settlement.doors import explaining
from settlement.forms import statements as forms
from settlement.models import Payment, PaymentTerms, SettlementRun, Statement, Termination
from settlement.operations import statements, terminations, terms
from settlement.queries import statements as queries

_PRICED = (Role.PROVIDER, Role.OPERATOR, Role.NRA)


def _as_table(suffix: str, _actor: Actor, statement: Statement) -> HttpResponseBase:
    return table_file(explaining.sheet(statement), suffix)


def _replay(_actor: Actor, statement: Statement) -> HttpResponseBase:
    return zip_file(statement.reference, zipped(queries.replay_folder(statement)))


def _termination(termination: Termination) -> dict[str, Any]:
    contract = termination.obligation
    return {
        "Contract": str(contract),
        "Provider": str(contract.cmu.provider),
        "Delivery period": str(contract.period),
        "Quantity": show_mw(contract.quantity_mw),
        "Last day as agreed": contract.agreed_last_day,
        "Last day of delivery": termination.last_day,
        "Fee under the terms": show_eur(termination.agreed_fee),
        "Undue remuneration": show_eur(termination.undue),
    }


STATEMENTS = Resource(
    Statement,
    "statements",
    "Statements",
    queries.statements,
    lists.StatementTable,
    serializers.StatementSerializer,
    roles=_PRICED,
    intro=(
        "One for each contract and month. A statement never changes: a correction is a new one, for"
        " the difference. The provider pays a negative amount."
    ),
    empty="No statement yet. The operator settles each month once it is over.",
    search=("obligation__cmu__code", "obligation__cmu__name", "obligation__cmu__provider__name"),
    filters=("period",),
    states=Statement.State,
    parents=("obligation", "run"),
    context=lambda _actor, statement: explaining.page(statement),
    on_one=(
        Action(
            "pay",
            "Record a payment",
            statements.record_payment,
            forms.PaymentForm,
            done="The payment is recorded.",
            offered=lambda each: each.outstanding > 0,
            returns=Payment,
        ),
        Download("xlsx", "Download XLSX", partial(_as_table, "xlsx")),
        Download("csv", "Download CSV", partial(_as_table, "csv")),
        Download("replay", "Download its inputs", _replay),
    ),
    detail_serializer=serializers.FullStatementSerializer,
)

RUNS = Resource(
    SettlementRun,
    "settlements",
    "Settlement runs",
    queries.runs,
    lists.RunTable,
    serializers.RunSerializer,
    roles=(Role.OPERATOR, Role.NRA),
    intro=(
        "Each run works out every month of the period so far, and issues whatever is new or"
        " differs."
    ),
    empty="No run yet. The operator settles each month once it is over.",
    search=("period__name", "period__mechanism__code"),
    filters=("period",),
    on_list=(
        Action(
            CREATE,
            "Run a settlement",
            statements.settle,
            forms.SettleForm,
            intro=(
                "Statements go to the providers at once. An hour whose result is missing is not"
                " charged now; a later run issues the difference."
            ),
            done="The settlement has started.",
            returns=Job,
            final=True,
            common=True,
        ),
    ),
)

PAYMENTS = Resource(
    Payment,
    "payments",
    "Payments",
    queries.payments,
    lists.PaymentTable,
    serializers.PaymentSerializer,
    roles=_PRICED,
    intro="The money that operators have recorded against statements.",
    empty="No payment yet. The operator records one on a statement's page.",
    search=("reference",),
    filters=("is_current",),
    parents=("statement",),
    in_menu=False,
    on_one=(
        Action(
            "void",
            "Void this record",
            statements.void_payment,
            ReasonForm,
            offered=lambda each: each.is_current,
            final=True,
        ),
    ),
)

TERMS = Resource(
    PaymentTerms,
    "payment-terms",
    "Terms of payment",
    queries.payment_terms,
    lists.PaymentTermsTable,
    serializers.PaymentTermsSerializer,
    roles=PARTIES,
    intro="What it costs not to be available. They are the same at home and abroad (Art. 21).",
    empty="None yet. The operator publishes them.",
    search=("mechanism__code", "mechanism__name"),
    filters=("mechanism", "is_current"),
    context=lambda actor, each: {"warnings": queries.absence_warnings(each, actor)},
    on_list=(
        Action(
            CREATE,
            "Publish terms of payment",
            terms.publish_payment_terms,
            forms.PaymentTermsForm,
            intro=(
                "They hold until later ones begin. To correct terms, publish new ones from the same"
                " day."
            ),
            done="The terms are published.",
        ),
    ),
)

TERMINATIONS = Resource(
    Termination,
    "terminations",
    "Terminations",
    queries.terminations,
    lists.TerminationTable,
    serializers.TerminationSerializer,
    roles=_PRICED,
    intro="Contracts that ended early. The fee is on each one's last statement (Art. 24(5)).",
    empty="No contract has been terminated. The operator does so here.",
    search=("obligation__cmu__code", "obligation__cmu__name"),
    parents=("obligation",),
    on_list=(
        Action(
            CREATE,
            "Terminate a contract",
            terminations.terminate,
            forms.TerminationForm,
            intro=(
                "The next settlement states the fee, and takes back what was paid for later days."
            ),
            outcome=_termination,
            final=True,
        ),
    ),
)

RESOURCES = (STATEMENTS, RUNS, PAYMENTS, TERMS, TERMINATIONS)
