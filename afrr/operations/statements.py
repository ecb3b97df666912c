"""Each party's money for a day (NMR Art. 8 and 9; CZC Art. 9 and 11)."""

from collections import defaultdict
from decimal import Decimal

from afrr.models import FirmnessCost, ObligationTransfer, ReserveStatement, TradingDay
from core import audit, inbox
from core.actor import Actor
from core.models import Organisation, Role
from core.quantities import ZERO, show_eur

Lines = list[list[str]]


class Ledger:
    """Like items add up to one line. What a party receives is positive."""

    def __init__(self) -> None:
        self._sums = defaultdict[tuple[int, str, str, str], tuple[Decimal, Decimal]](
            lambda: (ZERO, ZERO)
        )

    def add(
        self, party: int, role: str, item: str, detail: str, mwh: Decimal, amount: Decimal
    ) -> None:
        before = self._sums[party, role, item, detail]
        self._sums[party, role, item, detail] = before[0] + mwh, before[1] + amount

    def by_party(self) -> dict[tuple[int, str], Lines]:
        found = defaultdict[tuple[int, str], Lines](list)
        for (party, role, item, detail), (mwh, amount) in sorted(self._sums.items()):
            found[party, role].append([item, detail, f"{mwh:.2f}", f"{amount + 0:.2f}"])
        return found


def _ledger(day: TradingDay) -> Ledger:
    ledger, hours, result = Ledger(), day.mtu_hours, day.result

    def pay(
        provider: int, item: str, zone: str, direction: str, mwh: Decimal, amount: Decimal
    ) -> None:
        ledger.add(provider, Role.BSP, item, f"{zone}, {direction}", mwh, amount)
        ledger.add(
            result.tsos[zone], Role.TSO, "To providers", f"{zone}, {direction}", mwh, -amount
        )

    for bid in day.bids.filter(accepted_mw__gt=0).select_related("zone"):
        mwh = (bid.accepted_mw or 0) * len(bid.mtus) * hours
        pay(
            bid.provider_id, "Accepted bids", bid.zone.code, bid.direction, mwh, bid.payment or ZERO
        )
    for each in day.transfers.filter(state=ObligationTransfer.State.ACCEPTED).select_related(
        "zone"
    ):
        mwh = each.quantity_mw * len(each.mtus) * hours
        where = each.zone.code, each.direction
        pay(each.giver_id, "Obligations transferred", *where, -mwh, -each.payment)
        pay(each.receiver_id, "Obligations taken over", *where, mwh, each.payment)
    for tso, item, detail, exchanged, amount in result.exchange_lines:
        ledger.add(tso, Role.TSO, item, detail, Decimal(exchanged), Decimal(amount))
    for cost in FirmnessCost.objects.filter(curtailment__day=day, state=FirmnessCost.State.AGREED):
        if cost.tso_id != (requester := cost.curtailment.tso_id):
            border, claimed = str(cost.curtailment.border), cost.claimed
            ledger.add(cost.tso_id, Role.TSO, "Firmness costs recovered", border, ZERO, claimed)
            ledger.add(requester, Role.TSO, "Firmness costs borne", border, ZERO, -claimed)
    return ledger


def restate(actor: Actor, day: TradingDay) -> None:
    """Issue a statement to each party whose money has changed. The caller holds the day's lock."""
    due, system = _ledger(day).by_party(), Actor(actor.now)
    totals = {key: sum((Decimal(line[-1]) for line in lines), ZERO) for key, lines in due.items()}
    assert sum(totals.values()) == 0
    current = {(each.party_id, each.role): each for each in day.statements.filter(is_current=True)}
    parties = Organisation.objects.in_bulk({party for party, _ in due})
    for (party, role), lines in due.items():
        if (before := current.get((party, role))) and before.lines == lines:
            continue
        if before:
            day.statements.filter(pk=before.pk).update(is_current=False)
        statement = ReserveStatement.objects.create(
            day=day,
            party=parties[party],
            role=role,
            revision=before.revision + 1 if before else 1,
            issued_at=actor.now,
            lines=lines,
            total=totals[party, role],
        )
        audit.record(system, statement, "issued", f"Issued as revision {statement.revision}.")
        if before:
            body = f"Its total was {show_eur(before.total)}, and is {show_eur(statement.total)}."
            inbox.notify(
                system,
                [statement.party],
                f"Your statement in {day} is revised",
                body,
                about=statement,
            )
