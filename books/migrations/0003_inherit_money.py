"""Fill the ledger of money from the stored statements, payments, splits and reimbursements.

Every balance stays as it was. Half a set-off, whose other half was voided, goes against a suspense
account.
"""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from django.db import migrations
from django.utils import timezone

_SIGNS = {"capacity_payment": 1, "penalty": -1, "termination_charge": -1}
_PARTIES = ("provider", "tso", "owner")
_SET_OFF = "Set off against STM-"


class _Books:
    def __init__(self, apps: Any) -> None:
        self.model = partial(apps.get_model, "settlement")
        self.accounts: dict[tuple[Any, ...], Any] = {}
        self.months: dict[int, dict[date, tuple[Any, date]]] = defaultdict(dict)  # with its issue
        self.waiting: list[tuple[Any, list[Any]]] = []
        events = apps.get_model("core", "AuditEvent").objects.filter(
            subject_type__startswith="settlement.",
            action__in=["issued", "paid", "voided", "determined", "reimbursed"],
        )
        self.events = {
            (kind.removeprefix("settlement."), subject, action): (pk, at)
            for kind, subject, action, pk, at in events.order_by("pk").values_list(
                "subject_type", "subject_id", "action", "pk", "at"
            )
        }

    def account(self, mechanism: int, kind: str, party: int | None = None, name: str = "") -> Any:
        if (key := (mechanism, kind, party, name.casefold())) not in self.accounts:
            self.accounts[key] = self.model("Account").objects.create(
                mechanism_id=mechanism, kind=kind, organisation_id=party, name=name
            )
        return self.accounts[key]

    def line(self, account: Any, kind: str, amount: Decimal, **links: Any) -> Any:
        return self.model("PostingLine")(account=account, kind=kind, amount=amount, **links)

    def post(self, kind: str, text: str, lines: list[Any], against: str, **values: Any) -> Any:
        """What the lines of a kind leave goes to the operator's account `against`."""
        mechanism, sums = lines[0].account.mechanism_id, defaultdict[str, Decimal](Decimal)
        for line in lines:
            sums[line.kind] += line.amount
        posting = self.model("Posting")(
            mechanism_id=mechanism,
            kind=kind,
            text=text[:300].strip(),
            amount=sum(line.amount for line in lines if line.account.kind in _PARTIES),
            is_inherited=True,
            **{"day": values["posted_at"].date(), **values},
        )
        rest = (
            self.line(self.account(mechanism, against), name, -amount)
            for name, amount in sums.items()
            if amount
        )
        self.waiting.append((posting, [*lines, *rest]))
        return posting

    def when(self, key: tuple[str, int, str], otherwise: Any) -> dict[str, Any]:
        event, at = self.events.get(key, (None, otherwise))
        return {"event_id": event, "posted_at": at}

    def save(self) -> None:
        """In the order of their days, so that an account's lines read in order."""
        self.waiting.sort(key=lambda each: each[0].day)
        self.model("Posting").objects.bulk_create((each for each, _ in self.waiting), 500)
        for posting, lines in self.waiting:
            for line in lines:
                line.posting = posting
        every = (line for _, lines in self.waiting for line in lines)
        self.model("PostingLine").objects.bulk_create(every, 500)


def _statements(books: _Books) -> dict[int, Any]:
    rows = books.model("Statement").objects.select_related("cmu", "period", "run")
    found: dict[int, Any] = {}
    floors: dict[tuple[int, int], date] = {}  # by run and account: its latest month before the run
    for each in rows.defer("month", "contract").order_by("run_id", "first_day", "pk"):
        found[each.pk], issued_on = each, each.issued_at.date()
        each.account = books.account(each.period.mechanism_id, "provider", each.cmu.provider_id)
        months = books.months[each.account.pk]
        floor = floors.setdefault((each.run_id, each.account.pk), max(months, default=date.min))
        last = each.run.through or issued_on.replace(day=1) - timedelta(1)
        if (month := max(min(each.first_day, last).replace(day=1), floor)) not in months:
            added = books.model("AccountStatement").objects.create(
                account=each.account, month=month
            )
            months[month] = added, issued_on
        each.account_statement, earlier = months[month][0], found.get(each.corrects_id)
        links = {"statement_id": each.pk, "account_statement": each.account_statement}
        lines = [
            books.line(each.account, name, sign * difference, **links)
            for name, sign in _SIGNS.items()
            if (difference := getattr(each, name) - (getattr(earlier, name) if earlier else 0))
        ]
        if lines:
            text = f"STM-{each.pk:07}: OBL-{each.obligation_id:06}, {each.first_day:%B %Y}"
            when = books.when(("statement", each.pk, "issued"), each.issued_at)
            books.post("statement", text, lines, "operator", **when)
    books.model("Statement").objects.bulk_update(found.values(), ["account_statement"], 200)
    return found


def _grouped(payments: list[Any]) -> list[list[Any]]:
    """Each payment in force by itself, but the two sides of a set-off together."""
    groups, halves = [], defaultdict[tuple[Any, ...], list[list[Any]]](list)
    for each in payments:
        other = each.reference.removeprefix(_SET_OFF)
        each.is_set_off = other != each.reference and other.isdecimal()
        if each.is_set_off and (first := halves[int(other), each.statement_id, each.amount]):
            first.pop(0).append(each)
            continue
        groups.append([each])
        if each.is_set_off:
            halves[each.statement_id, int(other), each.amount].append(groups[-1])
    for group in groups:
        for each in group:
            each.is_set_off = len(group) == 2
    return [own for group in groups if (own := [each for each in group if each.is_current])]


def _payments(books: _Books, statements: dict[int, Any]) -> list[Any]:
    payments = list(books.model("Payment").objects.order_by("pk"))
    for group in _grouped(payments):
        first, lines = group[0], []
        kind = "set_off" if first.is_set_off else "payment"
        for each in group:
            statement = statements[each.statement_id]
            months = books.months[statement.account.pk].items()
            known = [month for month, (_, issued_on) in months if issued_on <= each.paid_on]
            month = max([statement.account_statement.month, *known])
            lines.append(
                books.line(
                    statement.account,
                    kind,
                    -each.amount.copy_sign(statement.amount),
                    statement_id=statement.pk,
                    account_statement=books.months[statement.account.pk][month][0],
                )
            )
        when = books.when(("payment", first.pk, "paid"), statement.issued_at)
        text = f"For STM-{first.statement_id:07}. {first.reference}"
        against = "suspense" if first.is_set_off else "bank"
        posting = books.post(kind, text, lines, against, day=first.paid_on, **when)
        for each in group:
            each.posting = posting
    return [each for each in payments if each.is_current]


def _splits(books: _Books) -> None:
    splits = books.model("RevenueSplit").objects.filter(is_current=True)
    for split in splits.select_related("entry_capacity__period", "entry_capacity__zone").order_by(
        "pk"
    ):
        border, lines = split.entry_capacity, []
        holder: tuple[Any, ...]
        for holder, amount in (
            (("tso", split.host_tso_id), split.host),
            (("tso", split.neighbour_tso_id), split.neighbour),
            *((("owner", None, e["name"]), Decimal(str(e["amount"]))) for e in split.owners),
        ):
            if amount:
                account = books.account(border.period.mechanism_id, *holder)
                share, _ = books.model("Share").objects.get_or_create(
                    entry_capacity=border, account=account
                )
                lines.append(books.line(account, "revenue_share", amount, share=share))
        if lines:
            text = f"Revenue from {border.zone.code} in {border.period.name}"
            when = books.when(("revenuesplit", split.pk, "determined"), split.determined_at)
            books.post("revenue", text, lines, "operator", split=split, **when)


def _reimbursements(books: _Books) -> None:
    for budget in books.model("CostBudget").objects.filter(reimbursed__gt=0).order_by("pk"):
        mechanism, amount = budget.period.mechanism_id, budget.reimbursed
        account = books.account(mechanism, "tso", budget.tso_id)
        lines = [
            books.line(account, "costs", amount),
            books.line(books.account(mechanism, "operator"), "costs", -amount),
            books.line(account, "payment", -amount),
        ]
        text = f"Costs of {budget.tso.name} for {budget.period.name}"
        when = books.when(("costbudget", budget.pk, "reimbursed"), timezone.now())
        books.post("reimbursement", text, lines, "bank", budget=budget, **when)


def _inherit(apps: Any, _schema_editor: Any) -> None:
    books = _Books(apps)
    payments = _payments(books, _statements(books))
    _splits(books)
    _reimbursements(books)
    books.save()
    books.model("Payment").objects.bulk_update(payments, ["posting"], 200)


class Migration(migrations.Migration):
    dependencies = [
        ("books", "0002_inherit_positions"),
        ("settlement", "0004_require_cmus_and_borders"),
    ]
    operations = [migrations.RunPython(_inherit, migrations.RunPython.noop)]
