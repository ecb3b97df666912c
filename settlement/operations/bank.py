"""Recording the payments in a bank's file, matched by reference and amount."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Any

from django.core.files import File
from django.db.models import Q

from core import audit
from core.actor import Actor
from core.errors import Refused
from core.models import Role
from core.operation import any_of, operation, store
from core.quantities import ZERO, counted, round_eur, show_eur
from core.uploads import options_of, source_of
from settlement.files.bank import BankRow, read_bank_file
from settlement.models import Account, AccountStatement, BankFile, Posting, Share, Statement
from settlement.operations.cashier import Cashier, Item, bank_key
from settlement.operations.ledger import Journal
from settlement.operations.payments import is_in_the_future, set_offs_to_void
from settlement.queries.money import OpenItem, open_items, with_amounts


class _Unmatched(Exception):
    """Its message says why."""


class _Matcher:
    """It keeps what is open up to date as rows are matched, so that no two pay the same."""

    def __init__(self, actor: Actor, file: BankFile) -> None:
        self.actor = actor
        mechanisms = actor.party.operated_mechanisms.order_by("pk").values_list("pk", flat=True)
        self.cashiers = {pk: Cashier(Journal(actor, pk), file) for pk in mechanisms}
        self._open: dict[int, dict[int, OpenItem]] = {}
        self._paid_shares: set[int] = set()
        self._seen: Counter[str] = Counter()
        self._postings = Posting.objects.filter(mechanism__in=self.cashiers)
        # This file may have come before, with another day typed for its rows that have none.
        same = self._postings.filter(file__input_hash=file.input_hash, reversal=None)
        self._days_before = set(same.values_list("day", flat=True))

    def record(self, row: BankRow, paid_on: date) -> bool:
        """False if it was recorded before."""
        if row.problem:
            raise _Unmatched(row.problem)
        if not row.references:
            raise _Unmatched("It names no reference of ours, such as ACC-0000001.")
        items = dict(self._item(*each) for each in row.references)
        named, accounts = list(items), list(items.values())
        if len(set(accounts)) > 1 or (len(named) > 1 and Share in map(type, named)):
            raise _Unmatched("Its references cannot be paid together.")
        if is_in_the_future(self.actor, paid_on):
            raise _Unmatched("Its day is in the future.")
        if paid_on < min(map(_earliest_day, named)):
            raise _Unmatched("Its day is before the month that it names.")
        if self._is_known(row, named, paid_on):
            return False
        try:
            self._pay(row, named, accounts[0], paid_on)
        except _Unmatched as why:
            raise _Unmatched(f"{why}{self._what_to_void(row, named, accounts[0])}") from why
        return True

    def _pay(self, row: BankRow, named: list[Item], account: Account, paid_on: date) -> None:
        cashier = self.cashiers[account.mechanism_id]
        if isinstance(share := named[0], Share):
            is_paid = share.pk in self._paid_shares
            _require_equal(row, [amount := ZERO if is_paid else round_eur(share.outstanding)])
            self._paid_shares.add(share.pk)
            cashier.pay_share(share, amount, paid_on, row.text)
        else:
            parts = self._take(account, named, row)
            cashier.pay_statements(account, named, parts, paid_on, row.text)

    def _is_known(self, row: BankRow, named: list[Item], paid_on: date) -> bool:
        """A file may have the same row twice. One that went the other way is not the same."""
        key = bank_key(named, paid_on, row.amount)
        before = [bank_key(named, day, row.amount) for day in self._days_before if not row.day]
        earlier = self._postings.filter(Q(bank_key=key) | Q(bank_key__in=before, reversal=None))
        if row.is_outgoing is not None:
            earlier = earlier.filter(Q(amount__lt=0) if row.is_outgoing else Q(amount__gt=0))
        found, seen = list(earlier.select_related("reversal").order_by("pk")), self._seen
        seen[key := f"{key} {row.is_outgoing}"] += 1
        if seen[key] > len(found):
            return False
        if sum(not each.is_reversed for each in found) < seen[key]:
            raise _Unmatched("It was recorded and then voided. If it is right, record it by form.")
        return True

    def _what_to_void(self, row: BankRow, named: list[Item], account: Account) -> str:
        own = self._postings.filter(lines__account=account, reverses=None, reversal=None)
        if row.is_outgoing is not None:
            opposite = own.filter(
                kind=Posting.Kind.PAYMENT,
                text__contains=named[0].reference,
                amount=row.amount if row.is_outgoing else -row.amount,
            )
            if paid := opposite.first():
                return f" It looks like the return of {paid.reference}. If so, void that payment."
        return set_offs_to_void(named)

    def _item(self, kind: str, number: int) -> tuple[Item, Account]:
        own = {"pk": number, "account__mechanism__in": self.cashiers}
        if kind == "REV" and (share := with_amounts(Share.objects.filter(**own)).first()):
            return share, share.account
        if kind == "ACC" and (month := AccountStatement.objects.filter(**own).first()):
            return month, month.account
        statements = Statement.objects.filter(pk=number, period__mechanism__in=self.cashiers)
        rows = statements.select_related("account_statement__account").defer("month", "contract")
        if kind == "STM" and (statement := rows.first()) and statement.account_statement:
            return statement, statement.account_statement.account
        raise _Unmatched(f"You have no {kind}-{number:07}.")

    def _take(self, account: Account, named: list[Item], row: BankRow) -> dict[int, Decimal]:
        if account.pk not in self._open:
            self._open[account.pk] = {e.statement: e for e in open_items(Q(account=account))}
        still_open = self._open[account.pk]
        choices = list(_choices(named, list(still_open.values())))
        at = _require_equal(row, [sum((each.amount for each in own), ZERO) for own in choices])
        return {each.statement: still_open.pop(each.statement).amount for each in choices[at]}


def _earliest_day(item: Item) -> date:
    if isinstance(item, Share):
        return date.min  # it is known before its period begins
    month = item.account_statement if isinstance(item, Statement) else item
    assert month
    return month.month


def _choices(named: list[Item], items: list[OpenItem]) -> Iterator[list[OpenItem]]:
    """What these references may stand for: all that is open of them comes first."""
    months = {each.pk: each.month for each in named if isinstance(each, AccountStatement)}
    singles = {each.pk for each in named if isinstance(each, Statement)}
    yield (own := [e for e in items if e.statement in singles or e.account_statement in months])
    if months and own:  # or a row that came twice would pay an earlier month of the same amount
        # The closing balance. Then a run's part, since a later run may have added to the month.
        yield [e for e in items if e.statement in singles or e.month <= max(months.values())]
        for run in sorted({each.run for each in own}):
            yield [each for each in own if each.run == run]
            yield [each for each in own if each.run <= run]


def _require_equal(row: BankRow, amounts: list[Decimal]) -> int:
    """The position of the first of these open amounts that the row pays."""
    equal = [at for at, amount in enumerate(amounts) if abs(amount) == row.amount]
    for at in equal:
        if row.is_outgoing in (None, amounts[at] > 0):
            return at
    if equal:
        way = "paid" if amounts[equal[0]] > 0 else "collected"
        raise _Unmatched(f"The money went the wrong way: this amount is to be {way}.")
    if not amounts[0]:
        raise _Unmatched("Nothing of it is outstanding.")
    raise _Unmatched(f"The amount differs: {show_eur(abs(amounts[0]))} are outstanding.")


@operation(by=any_of(Role.OPERATOR))
def import_payments(
    actor: Actor, /, *, file: "File[Any]", paid_on: date | None = None, **spelling: str
) -> BankFile:
    """Rows that match are recorded, and the others listed. `paid_on` is for rows with no day."""
    source, notes = source_of(file), list[str]()
    rows = read_bank_file(source, options_of(spelling, notes.append))
    if not paid_on and any(row.references and not (row.day or row.problem) for row in rows):
        raise Refused("The file does not give each payment's day. Give it here.", field="paid_on")
    stored = store(
        BankFile(operator=actor.party, name=source.name),
        input_hash=sha256(source.content).hexdigest(),
        stored_at=actor.now,
    )
    matcher, outcomes, unmatched = _Matcher(actor, stored), Counter[bool](), []
    for row in rows:
        try:
            outcomes[matcher.record(row, row.day or paid_on or actor.today)] += 1
        except _Unmatched as why:
            amount = f"{-row.amount if row.is_outgoing else row.amount:.2f}"
            unmatched.append(
                {"row": row.number, "text": row.text[:140], "amount": amount, "why": str(why)}
            )
    for cashier in matcher.cashiers.values():
        cashier.save()
    store(stored, recorded=outcomes[True], known=outcomes[False], unmatched=unmatched, notes=notes)
    summary = (
        f"Recorded {counted(stored.recorded, 'payment')}. Recorded already: {stored.known:,}."
        f" Not matched: {len(unmatched):,}."
    )
    audit.record(actor, stored, "stored", summary)
    return stored
