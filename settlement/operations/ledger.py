"""The only writer of the ledger of money. These are steps within other operations."""

from datetime import date
from decimal import Decimal
from typing import Any

from core import audit
from core.actor import Actor
from core.models import AuditEvent
from core.quantities import ZERO
from registry.operations.border_book import lock_ledger
from settlement.models import Account, AccountStatement, Posting, PostingLine

_PARTIES = (Account.Kind.PROVIDER, Account.Kind.TSO, Account.Kind.OWNER)


class Journal:
    """Collects one mechanism's postings under its lock. `save` stores them."""

    def __init__(self, actor: Actor, mechanism_id: int) -> None:
        lock_ledger(mechanism_id)
        self.actor, self.mechanism_id = actor, mechanism_id
        self._accounts: dict[tuple[str, int | None, str], Account] = {}
        self._latest: dict[int, AccountStatement | None] = {}
        self._added: dict[tuple[int, date], AccountStatement] = {}
        self._waiting: list[tuple[Posting, list[PostingLine]]] = []

    def account(self, kind: str, organisation_id: int | None = None, name: str = "") -> Account:
        if (key := (kind, organisation_id, name.casefold())) not in self._accounts:
            alike = {
                "mechanism_id": self.mechanism_id,
                "kind": kind,
                "organisation_id": organisation_id,
            }
            known = (
                each for each in Account.objects.filter(**alike) if each.name.casefold() == key[2]
            )
            self._accounts[key] = next(known, None) or Account.objects.create(name=name, **alike)
        return self._accounts[key]

    def account_statement(self, account_id: int, month: date = date.min) -> AccountStatement:
        """That month's, unless the account had a later one when this journal began."""
        if account_id not in self._latest:
            self._latest[account_id] = AccountStatement.objects.filter(account=account_id).first()
        if (latest := self._latest[account_id]) and latest.month >= month:
            return latest
        if (account_id, month) not in self._added:
            added = AccountStatement.objects.create(account_id=account_id, month=month)
            audit.record(self.actor, added, "issued", "Issued.")
            self._added[account_id, month] = added
        return self._added[account_id, month]

    def against(self, kind: str, lines: list[PostingLine]) -> list[PostingLine]:
        """These lines, and for each kind of them the opposite on one of the operator's accounts."""
        sums: dict[str, Decimal] = {}
        for line in lines:
            sums[line.kind] = sums.get(line.kind, ZERO) + line.amount
        opposite = (
            PostingLine(account=self.account(kind), kind=line_kind, amount=-amount)
            for line_kind, amount in sums.items()
        )
        return [line for line in (*lines, *opposite) if line.amount]

    def post(
        self, kind: str, text: str, lines: list[PostingLine], event: AuditEvent, **values: Any
    ) -> Posting:
        """The event must be stored by the time of `save`."""
        if not lines or sum((line.amount for line in lines), ZERO):
            raise ValueError(f"The posting “{text}” does not balance (law EUR 1).")
        posting = Posting(
            mechanism_id=self.mechanism_id,
            kind=kind,
            text=" ".join(text.split())[:300],
            amount=sum((line.amount for line in lines if line.account.kind in _PARTIES), ZERO),
            posted_at=self.actor.now,
            event=event,
            **{"day": self.actor.today, **values},
        )
        self._waiting.append((posting, lines))
        return posting

    def reverse(self, posting: Posting, event: AuditEvent) -> Posting:
        """All of it. On a provider's account, that stands on the latest statement of account."""
        lines = [
            PostingLine(
                account=line.account,
                kind=line.kind,
                amount=-line.amount,
                statement_id=line.statement_id,
                share_id=line.share_id,
                account_statement=(
                    self.account_statement(line.account_id) if line.account_statement_id else None
                ),
            )
            for line in posting.lines.select_related("account")
        ]
        text = f"Reverses {posting.reference}: {posting.text}"
        links = {"split_id": posting.split_id, "budget_id": posting.budget_id}
        return self.post(posting.kind, text, lines, event, reverses=posting, **links)

    def save(self) -> None:
        Posting.objects.bulk_create([posting for posting, _ in self._waiting], batch_size=500)
        for posting, lines in self._waiting:
            for line in lines:
                line.posting = posting
        every = [line for _, lines in self._waiting for line in lines]
        PostingLine.objects.bulk_create(every, batch_size=500)
        self._waiting = []
