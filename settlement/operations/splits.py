"""Storing a split of revenue, and posting its shares. These are steps within other operations."""

from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal

from core import audit, inbox
from core.actor import Actor
from core.operation import store
from core.quantities import show_eur
from core.queries import regulators_of
from settlement.models import Account, Posting, PostingLine, RevenueSplit, Share
from settlement.operations.ledger import Journal
from settlement.queries.sharing import BorderYear
from settlement.rules.revenue import Owner, share_revenue


def enter_split(
    actor: Actor, split: RevenueSplit, year: BorderYear, owners: Sequence[Owner], why: str
) -> RevenueSplit:
    """It replaces the border's current split. With no study, the host keeps all."""
    border, mechanism = year.border, year.period.mechanism
    journal = Journal(actor, mechanism.pk)
    replaced = list(border.splits.filter(is_current=True))
    for earlier in replaced:
        store(earlier, is_current=False)
        audit.record_all([event := audit.event(actor, earlier, "superseded", f"Superseded. {why}")])
        for posting in earlier.postings.all():
            journal.reverse(posting, event)
    stress = Decimal(str(split.contribution.concurrent_stress) if split.contribution else 1)
    figures = share_revenue(year.revenue, stress, split.host_key, owners)
    listed = [
        {"name": each.name, "key": float(each.key), "amount": float(each.amount)}
        for each in figures.owners
    ]
    known = {} if split.contribution else {"stress_percent": None}
    values = asdict(figures) | {"owners": listed, **known}
    store(
        split, revenue=year.revenue, allocations=year.itemised(), determined_at=actor.now, **values
    )
    summary = _summary(split) + (f" {why}" if replaced else "")
    audit.record_all([event := audit.event(actor, split, "determined", summary)])
    if lines := journal.against(Account.Kind.OPERATOR, _shares(journal, split, figures.owners)):
        journal.post(Posting.Kind.REVENUE, str(split), lines, event, split=split)
    journal.save()
    told = [
        *(split.host_tso, split.neighbour_tso, mechanism.operator),
        *regulators_of(mechanism.zone),
        *regulators_of(border.zone),
    ]
    inbox.notify(actor, told, f"{split} is split", summary, about=split)
    return split


def _shares(journal: Journal, split: RevenueSplit, owners: Sequence[Owner]) -> list[PostingLine]:
    lines, kinds = [], Account.Kind
    for holder, amount in (
        ((kinds.TSO, split.host_tso_id, ""), split.host),
        ((kinds.TSO, split.neighbour_tso_id, ""), split.neighbour),
        *(((kinds.OWNER, None, each.name), each.amount) for each in owners),
    ):
        if amount:
            account = journal.account(*holder)
            share, _ = Share.objects.get_or_create(
                entry_capacity=split.entry_capacity, account=account
            )
            kind = PostingLine.Kind.REVENUE_SHARE
            lines.append(PostingLine(account=account, kind=kind, amount=amount, share=share))
    return lines


def _summary(split: RevenueSplit) -> str:
    parts = [
        f"Of {show_eur(split.revenue)}, {split.shared_percent}% is shared. {split.host_tso} gets"
        f" {show_eur(split.host)}, and {split.neighbour_tso} gets {show_eur(split.neighbour)}.",
        *(f"{each['name']} gets {show_eur(each['amount'])}." for each in split.owners),
    ]
    study = split.contribution and split.contribution.result.study
    if study and study.is_for_other_years(split.entry_capacity.period):
        parts.append(f"The study is for other years: {split.year_reason}")
    if split.neighbour_reference:
        parts.append(f"The neighbour's mechanism is run elsewhere: {split.neighbour_reference}")
    if split.above_saving:
        parts.append(
            f"By Art. 13(1)(a), the revenue is {show_eur(split.above_saving)} above what the"
            " operator saves against the clearing price."
        )
    return " ".join(parts)
