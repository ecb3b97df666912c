"""Balances and what is open, read from the ledger of money, and who may see them."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import (
    Case,
    Exists,
    F,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Sum,
    Value,
    When,
)
from django.db.models.functions import Round

from core.actor import Actor
from core.models.sums import sum_of
from core.quantities import round_eur
from registry.queries.mechanisms import operated, regulated
from settlement.models import (
    Account,
    AccountStatement,
    BankFile,
    Posting,
    PostingLine,
    SettlementRun,
    Share,
    Statement,
)
from settlement.models.accounts import PaymentState

_LINES = PostingLine.objects
_SETTLING = Q(kind__in=PostingLine.SETTLING)


def _account_seen(actor: Actor, path: str = "") -> Q:
    """A provider's account may span countries, so an NRA abroad sees only single statements."""
    own = Q(**{f"{path}organisation": actor.organisation})
    of_its_tso = Q(
        **{f"{path}kind": Account.Kind.TSO, f"{path}organisation__country": actor.country}
    )
    return actor.view(
        provider=own,
        tso=own,
        operator=operated(actor, f"{path}mechanism"),
        nra=regulated(actor, f"{path}mechanism") | of_its_tso,
    )


def accounts(actor: Actor) -> QuerySet[Any]:
    rows = Account.objects.filter(_account_seen(actor)).select_related("mechanism", "organisation")
    return rows.annotate(balance=sum_of(_LINES.filter(account=OuterRef("pk")), "amount"))  # type: ignore[no-redef]


def postings(actor: Actor) -> QuerySet[Posting]:
    overseen = actor.view(operator=operated(actor, "mechanism"), nra=regulated(actor, "mechanism"))
    own = _LINES.filter(_account_seen(actor, "account__"), posting=OuterRef("pk"))
    return Posting.objects.filter(overseen | Exists(own)).select_related("mechanism", "reversal")


def with_balances(rows: QuerySet[AccountStatement], today: date) -> QuerySet[Any]:
    own = _LINES.filter(account_statement=OuterRef("pk"))
    earlier = _LINES.filter(
        account_statement__account=OuterRef("account"),
        account_statement__month__lt=OuterRef("month"),
    )
    due = Statement.objects.filter(account_statement=OuterRef("pk")).order_by("-due_on")
    of_statement = _LINES.filter(statement=OuterRef("pk"))
    return rows.annotate(  # type: ignore[no-redef]
        opening_balance=sum_of(earlier, "amount"),
        stated=sum_of(own.exclude(_SETTLING), "amount"),
        closing_balance=Round(F("opening_balance") + sum_of(own, "amount"), 2),
        outstanding=sum_of(_LINES.filter(statement__account_statement=OuterRef("pk")), "amount"),
        due_on=Subquery(due.values("due_on")[:1]),
        has_open=Exists(due.alias(open=sum_of(of_statement, "amount")).exclude(open=0)),
        state=Case(
            When(outstanding=0, then=Value(PaymentState.PAID)),
            When(due_on__lt=today, then=Value(PaymentState.OVERDUE)),
            default=Value(PaymentState.DUE),
        ),
    )


def account_statements(actor: Actor) -> QuerySet[Any]:
    rows = AccountStatement.objects.filter(_account_seen(actor, "account__"))
    return with_balances(rows, actor.today).select_related(
        "account__mechanism", "account__organisation"
    )


def with_amounts(rows: QuerySet[Share]) -> QuerySet[Any]:
    own = _LINES.filter(share=OuterRef("pk"))
    return rows.annotate(  # type: ignore[no-redef]
        amount=sum_of(own.exclude(_SETTLING), "amount"), outstanding=sum_of(own, "amount")
    ).select_related(
        "account__organisation", "entry_capacity__zone", "entry_capacity__period__mechanism"
    )


def shares(actor: Actor) -> QuerySet[Any]:
    return with_amounts(Share.objects.filter(_account_seen(actor, "account__")))


def bank_files(actor: Actor) -> QuerySet[BankFile]:
    return BankFile.objects.filter(actor.view(operator=Q(operator=actor.organisation)))


class OpenItem(NamedTuple):
    """A statement that is not fully paid. Above 0 the operator owes, and below 0 the provider."""

    statement: int
    run: int
    account_statement: int
    month: date
    due_on: date
    amount: Decimal


def open_items(lines: Q) -> list[OpenItem]:
    """Of the statements whose lines these are, oldest first. Not scoped."""
    sums = (
        _LINES.filter(lines, statement__isnull=False)
        .values_list(
            *("statement", "statement__run", "statement__account_statement"),
            *("statement__account_statement__month", "statement__due_on"),
        )
        .annotate(open=Round(Sum("amount"), 2))
        .exclude(open=0)
        .order_by("statement__account_statement__month", "statement_id")
    )
    return [OpenItem._make((*keys, round_eur(amount))) for *keys, amount in sums]


class Payable(NamedTuple):
    """A row of a payment list. Above 0 the operator pays, and below 0 it collects."""

    item: AccountStatement | Share
    purpose: str
    amount: Decimal
    due_on: date


def payment_list(run: SettlementRun) -> Iterator[Payable]:
    """What is open of a run, by statement of account.

    The first run to settle a period's last month adds its shares, so that one list alone has them.
    """
    items: dict[int, list[OpenItem]] = {}
    for each in open_items(Q(statement__run=run)):
        items.setdefault(each.account_statement, []).append(each)
    rows = AccountStatement.objects.filter(pk__in=run.statements.values("account_statement"))
    for row in rows.select_related("account__organisation").order_by("account", "month"):
        own = items.get(row.pk, [])
        if amount := sum((each.amount for each in own), Decimal(0)):
            due_on, purpose = max(each.due_on for each in own), f"{run.period}, {row.month_name}"
            yield Payable(row, purpose, amount, due_on)
    if run == run.period.settlements.filter(through=run.period.last_day).last():
        own_shares = Share.objects.filter(entry_capacity__period=run.period)
        for share in with_amounts(own_shares).exclude(outstanding=0).order_by("pk"):
            purpose, amount = f"Revenue from {share.entry_capacity}", round_eur(share.outstanding)
            yield Payable(share, purpose, amount, run.inputs_at.date())
