"""Settlement runs, their drafts and their payment lists."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.http import HttpResponseBase

from core.actor import Actor
from core.models import Job, Role
from core.resources import CREATE, Action, Download, Resource, as_tables
from core.tables.writer import Sheet
from core.web.downloads import workbook_file
from registry.operations.mechanisms import operates_period
from settlement import lists, serializers
from settlement.forms.statements import SettleForm
from settlement.models import PostingLine, SettlementDraft, SettlementRun
from settlement.models.statements import LINES
from settlement.operations import statements
from settlement.queries import statements as queries
from settlement.queries.money import payment_list

_ROWS_SHOWN = 200
_KINDS = {name: PostingLine.Kind(name).label for name in LINES}
_FIGURES = {"statements": "Statements", **_KINDS, "amount": "To pay"}
# How the values of a draft's JSON are read back.
_READ: dict[str, Any] = {
    **dict.fromkeys((*_KINDS, "amount", "hours"), Decimal),
    **dict.fromkeys(("first_hour", "starts_at", "ends_at"), datetime.fromisoformat),
    "first_day": date.fromisoformat,
}
_PARTS = {
    "totals": ("Totals by provider", {"provider_name": "Provider", **_FIGURES}),
    "months": ("New months", {"first_day": "Month", **_FIGURES}),
    "changes": (
        "Changes",
        {
            "provider_name": "Provider",
            "cmu": "CMU",
            "subject": "Contract",
            "first_day": "Month",
            "amount": "Difference",
            "reason": "Why",
        },
    ),
    "missing_results": (
        "Missing results",
        {"cmu": "CMU", "tso": "TSO", "checks": "Checks", "first_hour": "First hour"},
    ),
    "missing_prices": (
        "Missing prices",
        {"zone": "Zone", "starts_at": "From", "ends_at": "Until", "hours": "Hours"},
    ),
}


def _rows(draft: SettlementDraft, part: str) -> list[dict[str, Any]]:
    return [
        {key: _READ[key](value) if key in _READ else value for key, value in row.items()}
        for row in getattr(draft, part)
    ]


def _draft_page(_actor: Actor, draft: SettlementDraft) -> dict[str, Any]:
    parts = {part: _rows(draft, part) for part in _PARTS}
    for row in (*parts["totals"], *parts["months"]):
        row["figures"] = [row[name] for name in (*_KINDS, "amount")]
    return {
        **{part: rows if part == "totals" else rows[:_ROWS_SHOWN] for part, rows in parts.items()},
        "is_cut": any(len(rows) > _ROWS_SHOWN for rows in parts.values()),
        "kinds": [*_KINDS.values(), "To pay"],
        "sums": list(map(sum, zip(*(row["figures"] for row in parts["totals"]), strict=True))),
        "missing_checks": sum(row["checks"] for row in parts["missing_results"]),
        "missing_hours": sum(row["hours"] for row in parts["missing_prices"]),
    }


def _draft_workbook(_actor: Actor, draft: SettlementDraft) -> HttpResponseBase:
    sheets = [
        Sheet(
            title,
            list(columns.values()),
            [[row[key] for key in columns] for row in _rows(draft, part)],
        )
        for part, (title, columns) in _PARTS.items()
    ]
    return workbook_file(str(draft), sheets)


def payment_sheet(run: SettlementRun) -> Sheet:
    rows = (
        [
            item.reference,
            item.account.holder,
            "Pay" if amount > 0 else "Collect",
            abs(amount),
            "EUR",
            due_on,
            purpose,
        ]
        for item, purpose, amount, due_on in payment_list(run)
    )
    headings = ["Reference", "Party", "Direction", "Amount", "Currency", "Due on", "Purpose"]
    return Sheet(f"Payments of run {run.pk}", headings, rows)


def _is_open(draft: SettlementDraft) -> bool:
    return draft.state == SettlementDraft.State.DRAFT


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
    context=lambda _actor, run: {"payables": list(payment_list(run))},
    on_list=(
        Action(
            CREATE,
            "Run a settlement",
            statements.settle,
            SettleForm,
            intro=(
                "An hour whose result or price is missing is not charged now. A later run issues"
                " the difference."
            ),
            done="It is being worked out.",
            returns=Job,
            common=True,
        ),
    ),
    on_one=as_tables(
        payment_sheet,
        "payments-",
        "Payment list as",
        allows=lambda actor, run: operates_period(actor, run.period),
    ),
)

DRAFTS = Resource(
    SettlementDraft,
    "settlement-drafts",
    "Drafts",
    queries.drafts,
    lists.DraftTable,
    serializers.DraftSerializer,
    roles=(Role.OPERATOR,),
    intro="What a settlement run would issue. Providers see nothing of a draft.",
    empty="No draft yet. Make one under Settlement runs.",
    search=("period__name", "period__mechanism__code"),
    filters=("period", "state"),
    context=_draft_page,
    on_one=(
        Action(
            "issue",
            "Issue the statements",
            statements.issue_draft,
            intro=(
                "They go to the providers. If the records have changed so that a statement would"
                " differ from the draft, nothing is issued."
            ),
            done="The statements are being issued.",
            offered=_is_open,
            returns=Job,
            final=True,
        ),
        Action(
            "discard", "Discard it", statements.discard_draft, done="Discarded.", offered=_is_open
        ),
        Download("xlsx", "Download XLSX", _draft_workbook),
    ),
)
