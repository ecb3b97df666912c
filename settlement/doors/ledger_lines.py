"""An account's lines with their running balance, for pages and downloads."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from core.quantities import ZERO, round_eur
from core.tables.writer import Sheet
from settlement.models import Account, AccountStatement, PostingLine

_HEADINGS = ("Day", "Posting", "Kind", "For", "Statement", "CMU", "Amount (EUR)", "Balance (EUR)")


def read(lines: QuerySet[PostingLine]) -> QuerySet[PostingLine]:
    return lines.select_related(
        "posting", "statement__cmu", "statement__obligation", "share"
    ).defer("statement__month", "statement__contract")


def _running(lines: Iterable[PostingLine], balance: Decimal) -> Iterator[PostingLine]:
    for line in lines:
        line.balance = balance = balance + line.amount
        yield line


def with_balance(lines: QuerySet[PostingLine], opening: Decimal = ZERO) -> list[PostingLine]:
    return list(_running(read(lines), round_eur(opening)))


def latest_of(account: Account, count: int) -> list[PostingLine]:
    lines = list(read(account.lines.order_by("-pk"))[:count])[::-1]
    return list(_running(lines, round_eur(account.balance) - sum(each.amount for each in lines)))


def by_kind(lines: Iterable[PostingLine]) -> list[tuple[str, Decimal]]:
    """A set-off moves nothing in all, so it is left out."""
    sums = dict.fromkeys(PostingLine.Kind.values, ZERO)
    for line in lines:
        sums[line.kind] += line.amount
    return [(PostingLine.Kind(kind).label, amount) for kind, amount in sums.items() if amount]


def _rows(lines: QuerySet[PostingLine], opening: Decimal) -> Iterator[list[Any]]:
    for line in _running(read(lines).iterator(2000), opening):
        posting, statement = line.posting, line.statement
        whose = [statement.reference, statement.cmu.code] if statement else [None, None]
        what = [line.get_kind_display(), str(statement or posting.text)]
        yield [posting.day, posting.reference, *what, *whose, line.amount, line.balance]


def account_sheet(account: Account) -> Sheet:
    return Sheet(f"Account {account.pk}", _HEADINGS, _rows(account.lines.all(), ZERO))


def statement_sheet(month: AccountStatement) -> Sheet:
    def balance(label: str, amount: Decimal) -> list[Any]:
        return [None, month.reference, label, str(month), None, None, None, round_eur(amount)]

    rows = [
        balance("Opening balance", month.opening_balance),
        *_rows(month.lines.all(), round_eur(month.opening_balance)),
        balance("Closing balance", month.closing_balance),
    ]
    return Sheet(month.reference, _HEADINGS, rows)
