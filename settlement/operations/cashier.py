"""Entering payments and set-offs, one or thousands. These are steps within other operations."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from hashlib import sha256

from django.db.models import Model

from core import audit, inbox
from core.models import AuditEvent, Organisation
from core.quantities import ZERO, counted, show_eur
from core.times import show_day
from settlement.models import (
    Account,
    AccountStatement,
    BankFile,
    Payment,
    Posting,
    PostingLine,
    Share,
    Statement,
)
from settlement.operations.ledger import Journal

Item = Statement | AccountStatement | Share  # what a payment's reference can name
_LINES_IN_A_NOTICE = 20


def bank_key(items: Iterable[Item], paid_on: date, amount: Decimal) -> str:
    references = sorted(each.reference for each in items)
    return sha256(f"{references} {paid_on} {abs(amount):.2f}".encode()).hexdigest()


class Cashier:
    """Amounts above 0 are paid by the operator, and those below 0 to it. `save` stores all."""

    def __init__(self, journal: Journal, file: BankFile | None = None) -> None:
        self.journal, self.actor, self.file = journal, journal.actor, file
        self.payments: list[Payment] = []
        self._events: list[AuditEvent] = []
        self._summaries: list[str] = []  # one for each payment
        self._told: dict[int, list[tuple[Item, str]]] = defaultdict(list)

    def pay_statements(
        self,
        account: Account,
        named: list[Item],
        parts: Mapping[int, Decimal],
        paid_on: date,
        reference: str,
    ) -> Posting:
        """`parts` are by statement. Those that run against their sum are set off."""
        on = self.journal.account_statement(account.pk)
        kind = PostingLine.Kind.PAYMENT if sum(parts.values()) else PostingLine.Kind.SET_OFF
        lines = [
            PostingLine(
                account=account, kind=kind, amount=-part, statement_id=pk, account_statement=on
            )
            for pk, part in parts.items()
        ]
        posting = self._post(account, named, lines, paid_on, reference)
        for pk, part in parts.items():
            summary = _summary(part, paid_on, reference)
            self._document(posting, pk, part, reference, summary)
            if Statement(pk=pk) != named[0]:
                self._events.append(audit.event(self.actor, Statement(pk=pk), "paid", summary))
        return posting

    def pay_share(self, share: Share, amount: Decimal, paid_on: date, reference: str) -> Posting:
        kind = PostingLine.Kind.PAYMENT
        line = PostingLine(account=share.account, kind=kind, amount=-amount, share=share)
        return self._post(share.account, [share], [line], paid_on, reference)

    def set_off(
        self, account: Account, correction: Statement, earlier: int, amount: Decimal
    ) -> None:
        """`amount` is what this settles of the earlier statement, with that one's sign."""
        sides = ((Statement(pk=earlier), amount), (correction, -amount))
        lines = [
            PostingLine(
                account=account,
                kind=PostingLine.Kind.SET_OFF,
                amount=-part,
                statement_id=each.pk,
                account_statement=correction.account_statement,
            )
            for each, part in sides
        ]
        references = [f"Set off against {other.reference}" for other, _ in reversed(sides)]
        events = [
            audit.event(self.actor, each, "set_off", f"{reference}: {show_eur(abs(part))}.")
            for (each, part), reference in zip(sides, references, strict=True)
        ]
        text = f"{correction.reference} is set off against {sides[0][0].reference}"
        posting = self.journal.post(Posting.Kind.SET_OFF, text, lines, events[-1])
        self._events += events
        for (each, part), reference, event in zip(sides, references, events, strict=True):
            self._document(posting, each.pk, part, reference, event.summary)

    def _post(
        self,
        account: Account,
        named: list[Item],
        lines: list[PostingLine],
        paid_on: date,
        reference: str,
    ) -> Posting:
        amount = -sum((line.amount for line in lines), ZERO)
        summary = _summary(amount, paid_on, reference)
        self._events.append(event := audit.event(self.actor, named[0], "paid", summary))
        if account.organisation_id:
            self._told[account.organisation_id].append((named[0], summary))
        return self.journal.post(
            Posting.Kind.PAYMENT if amount else Posting.Kind.SET_OFF,
            f"For {', '.join(each.reference for each in named)}. {reference}",
            self.journal.against(Account.Kind.BANK, lines),
            event,
            day=paid_on,
            file=self.file,
            bank_key=bank_key(named, paid_on, amount),
        )

    def _document(
        self, posting: Posting, statement: int, part: Decimal, reference: str, summary: str
    ) -> None:
        payment = Payment(statement_id=statement, amount=abs(part), paid_on=posting.day)
        payment.posting, payment.reference = posting, reference[:140]
        self.payments.append(payment)
        self._summaries.append(summary)

    def save(self) -> None:
        audit.record_all(self._events)
        self.journal.save()
        Payment.objects.bulk_create(self.payments, batch_size=500)
        audit.record_all(
            audit.event(self.actor, each, "paid", summary)
            for each, summary in zip(self.payments, self._summaries, strict=True)
        )
        for party in Organisation.objects.filter(pk__in=self._told):
            self._tell(party, self._told[party.pk])

    def _tell(self, party: Organisation, own: list[tuple[Item, str]]) -> None:
        about: Model = own[0][0]
        subject = (
            f"Payment for {about}" if len(own) == 1 else f"{counted(len(own), 'payment')} recorded"
        )
        body = "\n".join(f"{item.reference}: {text}" for item, text in own[:_LINES_IN_A_NOTICE])
        inbox.notify(self.actor, [party], subject, body, about=about)


def _summary(amount: Decimal, paid_on: date, reference: str) -> str:
    if not amount:
        return f"Its statements were set off against each other. {reference}"
    what = "Paid" if amount > 0 else "Collected"
    return f"{what} {show_eur(abs(amount))} on {show_day(paid_on)}. {reference}"
