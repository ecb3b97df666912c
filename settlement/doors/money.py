"""The ledger of money: accounts, their statements and postings, and the bank's files."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from core.actor import Actor
from core.models import Role
from core.resources import Action, Resource, as_tables
from core.tables.preview import Reading, preview_table
from core.uploads import options_of, stream_of
from core.web.forms import ReasonForm
from settlement import lists, serializers
from settlement.doors import ledger_lines
from settlement.files.bank import COLUMNS
from settlement.forms import money as forms
from settlement.models import Account, AccountStatement, BankFile, Posting
from settlement.models.accounts import PaymentState
from settlement.operations import bank, payments
from settlement.queries import money as queries

_HOLDERS = (Role.PROVIDER, Role.TSO, Role.OPERATOR, Role.NRA)
_LINES_SHOWN, _UNMATCHED_SHOWN = 50, 1000


def _month(_actor: Actor, month: AccountStatement) -> dict[str, Any]:
    lines = ledger_lines.with_balance(month.lines.all(), month.opening_balance)
    others = month.account.account_statements
    return {
        "lines": lines,
        "by_kind": ledger_lines.by_kind(lines),
        "earlier": others.filter(month__lt=month.month).first(),
        "later": others.filter(month__gt=month.month).last(),
    }


def _as_read(values: Mapping[str, Any]) -> Iterator[Reading]:
    """Any bank's file lacks most of the columns that some bank has."""
    reading = preview_table(stream_of(values["file"]), COLUMNS, options_of(values))
    reading.facts.pop("Columns that it lacks", None)
    yield replace(reading, notes=[], faults=[])  # the rehearsal gives them


def _as_matched(file: BankFile) -> Iterator[Reading]:
    reading = Reading("What did not match" if file.unmatched else "The payments", notes=file.notes)
    reading.facts = {
        "Payments to record": f"{file.recorded:,}",
        "Recorded already": f"{file.known:,}",
        "Not matched, and left out": f"{file.unmatched_count:,}",
    }
    reading.headings, reading.row_count = ["Row", "Text", "Amount", "Why"], file.unmatched_count
    shown = file.unmatched[:_UNMATCHED_SHOWN]
    reading.rows = [[str(each[key]) for key in ("row", "text", "amount", "why")] for each in shown]
    yield reading


ACCOUNT_STATEMENTS = Resource(
    AccountStatement,
    "account-statements",
    "Statements of account",
    queries.account_statements,
    lists.AccountStatementTable,
    serializers.AccountStatementSerializer,
    roles=(Role.PROVIDER, Role.OPERATOR, Role.NRA),
    intro=(
        "One for each provider and month, over all its contracts in a mechanism. Above 0 the"
        " operator pays, and below 0 the provider."
    ),
    empty="None yet. The operator settles each month once it is over.",
    search=("account__organisation__name",),
    filters=("account__mechanism",),
    states=PaymentState,
    parents=("account",),
    context=_month,
    on_one=(
        Action(
            "pay",
            "Record a payment",
            payments.pay_account,
            forms.AccountPaymentForm,
            intro=(
                "One payment covers its open statements, oldest first. Those that run the other"
                " way are set off."
            ),
            done="The payment is recorded.",
            offered=lambda each: each.has_open,
            returns=Posting,
        ),
        *as_tables(ledger_lines.statement_sheet),
    ),
    detail_serializer=serializers.FullAccountStatementSerializer,
)

BANK_FILES = Resource(
    BankFile,
    "bank-files",
    "Bank files",
    queries.bank_files,
    lists.BankFileTable,
    serializers.BankFileSerializer,
    roles=(Role.OPERATOR,),
    intro="The bank's lists from which payments were recorded.",
    empty="None yet. Download a run's payment list, pay it, and import what the bank has booked.",
    search=("name",),
    on_list=(
        Action(
            "import",
            "Import payments",
            bank.import_payments,
            forms.BankFileForm,
            intro=(
                "A row is recorded if it names one of our references and has exactly the amount"
                " that is open. No row is recorded twice."
            ),
            preview=_as_read,
            rehearsal=_as_matched,
            done="The file is imported.",
            returns=BankFile,
            common=True,
        ),
    ),
)

ACCOUNTS = Resource(
    Account,
    "accounts",
    "Accounts",
    queries.accounts,
    lists.AccountTable,
    serializers.AccountSerializer,
    roles=_HOLDERS,
    intro=(
        "Each party's money in a mechanism. The operator owes a party a balance above 0. All the"
        " accounts of a mechanism add up to 0."
    ),
    empty="No account yet. One is opened by a party's first statement or share of revenue.",
    search=("organisation__name", "name"),
    filters=("mechanism", "kind"),
    context=lambda _actor, account: {"lines": ledger_lines.latest_of(account, _LINES_SHOWN)},
    on_one=as_tables(ledger_lines.account_sheet),
)

POSTINGS = Resource(
    Posting,
    "postings",
    "Postings",
    queries.postings,
    lists.PostingTable,
    serializers.PostingSerializer,
    roles=_HOLDERS,
    intro="The ledger of money. The lines of each posting add up to 0, and it never changes.",
    empty="No posting yet. Statements, payments and splits of revenue make them.",
    search=("text",),
    filters=("mechanism", "kind"),
    parents=("file", "budget"),
    context=lambda _actor, posting: {
        "lines": ledger_lines.read(posting.lines.select_related("account__organisation"))
    },
    on_one=(
        Action(
            "void",
            "Void it",
            payments.reverse_posting,
            ReasonForm,
            intro="A new posting reverses all its lines. Both stay on record.",
            offered=lambda each: each.can_be_reversed,
            returns=Posting,
            final=True,
        ),
    ),
    detail_serializer=serializers.FullPostingSerializer,
)
