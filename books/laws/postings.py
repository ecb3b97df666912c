"""Law EUR 1, and that the ledger of money agrees with the statements, payments and splits."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db.models import QuerySet

from books.laws.money import SIGNS, cents, in_eur
from books.laws.rows import Breach, Rows
from settlement.models import CostBudget, Payment, PostingLine, RevenueSplit, Statement

_SETTLING = ("payment", "set_off")
_PARTIES = ("provider", "tso", "owner")


def _lines(rows: Rows) -> QuerySet[PostingLine]:
    return PostingLine.objects.filter(posting__mechanism=rows.mechanism)


def postings_balance(rows: Rows) -> Iterator[Breach]:
    """EUR 1: the lines of each add up to 0, on the mechanism's own accounts."""
    kinds = dict(rows.mechanism.accounts.values_list("pk", "kind"))
    lines = _lines(rows).order_by("posting_id")
    values = lines.values_list("posting", "posting__amount", "account", "amount")
    for (posting, stated), group in groupby(values.iterator(5000), itemgetter(0, 1)):
        own = [(kinds.get(account), cents(amount)) for *_, account, amount in group]
        if total := sum(amount for _, amount in own):
            yield Breach("EUR 1", f"The lines of PST-{posting:07} add up to {in_eur(total)}.")
        if any(kind is None for kind, _ in own):
            yield Breach("EUR 1", f"PST-{posting:07} has a line on another mechanism's account.")
        if cents(stated) != sum(amount for kind, amount in own if kind in _PARTIES):
            yield Breach("EUR 1", f"The amount of PST-{posting:07} is not that of its lines.")
    for posting in rows.mechanism.postings.filter(lines=None).values_list("pk", flat=True):
        yield Breach("EUR 1", f"PST-{posting:07} has no lines.")


def reversals_are_whole(rows: Rows) -> Iterator[Breach]:
    """EUR 1: a reversal undoes every line, and a set-off has both its sides."""
    fields = ("account", "kind", "statement", "share")
    for reversal, posting in rows.mechanism.postings.exclude(reverses=None).values_list(
        "pk", "reverses"
    ):
        left: Counter[Any] = Counter()
        both = PostingLine.objects.filter(posting__in=(reversal, posting))
        for *key, amount in both.values_list(*fields, "amount"):
            left[tuple(key)] += cents(amount)
        if any(left.values()):
            yield Breach("EUR 1", f"PST-{reversal:07} does not reverse all of PST-{posting:07}.")
    halves = _lines(rows).filter(
        account__kind="suspense", posting__reverses=None, posting__reversal=None
    )
    for posting, is_inherited in halves.values_list("posting", "posting__is_inherited"):
        text = f"PST-{posting:07} is half a set-off, whose other half was voided. Void it too."
        yield Breach("EUR 1", text, is_inherited)


def statements_are_posted(rows: Rows) -> Iterator[Breach]:
    """Each is on its provider's account line by line, and is paid as its payments say."""
    settled = rows.mechanism.periods.filter(settlements__isnull=False).distinct()
    for period in settled.values_list("pk", flat=True):  # all at once may not fit in memory
        yield from _posted_in(period)
    yield from _statements_of_account(rows)


def _posted_in(period: int) -> Iterator[Breach]:
    posted: dict[int, Counter[str]] = defaultdict(Counter)
    holders = defaultdict(set)
    lines = PostingLine.objects.filter(statement__period=period).order_by()
    for statement, kind, amount, holder in lines.values_list(
        "statement", "kind", "amount", "account__organisation"
    ).iterator(5000):
        posted[statement]["paid" if kind in _SETTLING else kind] += cents(amount)
        holders[statement].add(holder)
    paid: Counter[int] = Counter()
    payments = Payment.objects.filter(statement__period=period, is_current=True)
    for statement, amount in payments.values_list("statement", "amount").iterator(5000):
        paid[statement] += cents(amount)
    statements = Statement.objects.filter(period=period).order_by()
    earlier = [f"corrects__{name}" for name in SIGNS]
    for each in statements.values("pk", "amount", "cmu__provider", *SIGNS, *earlier).iterator(5000):
        pk, stated = each["pk"], cents(each["amount"])
        expected = {
            name: sign * cents(each[name] - (each[f"corrects__{name}"] or 0))
            for name, sign in SIGNS.items()
        } | {"paid": -paid[pk] if stated > 0 else paid[pk]}
        own = posted.pop(pk, Counter())
        if any(own[name] != expected[name] for name in expected) or holders[pk] - {
            each["cmu__provider"]
        }:
            yield Breach(
                "Ledger", f"The lines of STM-{pk:07} differ from it, or from its payments."
            )
        if paid[pk] > abs(stated):
            yield Breach(
                "Ledger", f"{in_eur(paid[pk])} were paid for STM-{pk:07}, which is more than it."
            )


def _statements_of_account(rows: Rows) -> Iterator[Breach]:
    own = _lines(rows).filter(account__kind="provider").order_by()
    for account, named in own.values_list("account", "account_statement__account").distinct():
        if account != named:
            yield Breach(
                "Ledger", f"A line of account {account} is on none of its statements of account."
            )


def shares_and_costs_are_posted(rows: Rows) -> Iterator[Breach]:
    left: Counter[tuple[Any, ...]] = Counter()
    shares = _lines(rows).filter(kind="revenue_share", account__kind__in=_PARTIES)
    for border, holder, name, amount in shares.values_list(
        "share__entry_capacity", "account__organisation", "account__name", "amount"
    ):
        left[border, holder or name.casefold()] += cents(amount)
    splits = RevenueSplit.objects.filter(
        entry_capacity__period__mechanism=rows.mechanism, is_current=True
    )
    for split in splits:
        border = split.entry_capacity_id
        left[border, split.host_tso_id] -= cents(split.host)
        left[border, split.neighbour_tso_id] -= cents(split.neighbour)
        for owner in split.owners:
            left[border, owner["name"].casefold()] -= cents(owner["amount"])
    for border in sorted({key[0] or 0 for key, amount in left.items() if amount}):
        yield Breach("Ledger", f"The shares of border {border} differ from its current split.")
    for budget in CostBudget.objects.filter(period__mechanism=rows.mechanism):
        lines = _lines(rows).filter(posting__budget=budget, account__kind="bank")
        if sum(map(cents, lines.values_list("amount", flat=True))) != cents(budget.reimbursed):
            yield Breach("Ledger", f"{budget}: what is reimbursed differs from its postings.")
