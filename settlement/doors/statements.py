from typing import Any

from django.http import Http404, HttpResponseBase

from core.actor import Actor
from core.models import Role
from core.quantities import show_eur, show_mw
from core.resources import CREATE, Action, Download, Resource, as_tables
from core.tables.sources import zipped
from core.web.downloads import zip_file
from core.web.forms import ReasonForm
from registry.doors.cases import PARTIES
from settlement import lists, serializers
from settlement.doors import explaining
from settlement.doors.runs import RUNS
from settlement.forms import statements as forms
from settlement.models import Payment, PaymentTerms, Statement, Termination
from settlement.operations import statements, terminations, terms
from settlement.queries import statements as queries

_PRICED = (Role.PROVIDER, Role.OPERATOR, Role.NRA)


def _replay(_actor: Actor, statement: Statement) -> HttpResponseBase:
    if not statement.obligation_id:
        raise Http404
    return zip_file(statement.reference, zipped(queries.replay_folder(statement)))


def _termination(termination: Termination) -> dict[str, Any]:
    contract = termination.contract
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
        "One for each contract and month, and for entry capacity that was bought. A correction is a"
        " new one, for the difference. The provider pays a negative amount."
    ),
    empty="No statement yet. The operator settles each month once it is over.",
    search=("cmu__code", "cmu__name", "cmu__provider__name"),
    filters=("period",),
    states=Statement.State,
    parents=("obligation", "run", "account_statement", "cmu__provider"),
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
        *as_tables(explaining.sheet),
        Download(
            "replay", "Download its inputs", _replay, offered=lambda each: bool(each.obligation_id)
        ),
    ),
    detail_serializer=serializers.FullStatementSerializer,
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
    empty="No payment yet. The operator imports the bank's file, or records one by form.",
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
            intro=(
                "All that was recorded with it is void too: the other side of a set-off, and the"
                " other statements that one transfer covered."
            ),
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
                " A lack that has been found stays charged."
            ),
            outcome=_termination,
        ),
    ),
    on_one=(
        Action(
            "reverse",
            "Reverse the termination",
            terminations.reverse_termination,
            ReasonForm,
            intro=(
                "The contract runs to its agreed end again. The next settlement pays the days that"
                " were taken back, and returns the fee."
            ),
            done="The contract runs again, and those concerned have been told.",
            offered=lambda termination: not termination.reversed_at,
        ),
    ),
)

RESOURCES = (STATEMENTS, RUNS, PAYMENTS, TERMS, TERMINATIONS)
