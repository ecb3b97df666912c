"""What the operator sees of a run before it is issued."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from core.quantities import ZERO
from core.times import HOUR
from registry.models import Cmu, Obligation
from settlement.models import Statement
from settlement.models.statements import LINES
from settlement.rules.hours import Span

Row = dict[str, Any]


class Summary:
    def __init__(self, settled_through: date | None) -> None:
        """That is the last day of the period's earlier runs."""
        self._settled_through, self._digest = settled_through or date.min, hashlib.sha256()
        self._totals: dict[int, Row] = {}
        self._months: dict[date, Row] = {}
        self.changes: list[Row] = []  # to months that were settled before
        self.missing_results: list[Row] = []

    def add(self, cmu: Cmu, statements: Sequence[Statement], missing: Sequence[datetime]) -> None:
        provider = cmu.provider
        if missing:
            tso, first = str(cmu.control_area.tso), min(missing)
            self.missing_results.append(
                {"cmu": cmu.code, "tso": tso, "checks": len(missing), "first_hour": first}
            )
        for each in statements:
            key = cmu.pk, each.obligation_id, each.first_day, each.version, each.digest
            self._digest.update(repr(key).encode())
            whose = {"provider": provider.pk, "provider_name": provider.name}
            _add(self._totals.setdefault(provider.pk, whose), each)
            if each.corrects or each.first_day <= self._settled_through:
                self.changes.append({**whose, **_change(cmu, each)})
            else:
                _add(self._months.setdefault(each.first_day, {"first_day": each.first_day}), each)

    @property
    def digest(self) -> str:
        return self._digest.hexdigest()

    @property
    def totals(self) -> list[Row]:
        """By provider: the number of statements, each kind of line, and their sum."""
        return sorted(self._totals.values(), key=lambda each: each["provider_name"])

    @property
    def months(self) -> list[Row]:
        """The same, for each month that is settled for the first time."""
        return [self._months[day] for day in sorted(self._months)]

    @property
    def amount(self) -> Decimal:
        return sum((each["amount"] for each in self._totals.values()), ZERO)


def _add(row: Row, statement: Statement) -> None:
    figures = {"statements": 1, **statement.differences, "amount": statement.amount}
    for name in ("statements", *LINES, "amount"):
        row[name] = row.get(name, 0) + figures[name]


def _change(cmu: Cmu, statement: Statement) -> Row:
    contract = statement.obligation_id
    return {
        "cmu": cmu.code,
        "obligation": contract,
        "subject": Obligation(pk=contract).reference if contract else "Entry capacity",
        "first_day": statement.first_day,
        "corrects": statement.corrects_id,
        "amount": statement.amount,
        "reason": statement.reason or "It was entered after this month was settled.",
    }


def price_gaps(missing: Mapping[str, set[Span]]) -> Iterator[Row]:
    """Each zone's spans with no price, joined where they touch."""
    for zone, spans in sorted(missing.items()):
        edges: dict[datetime, int] = defaultdict(int)
        for each in spans:
            edges[each.starts_at] += 1
            edges[each.ends_at] -= 1
        depth, starts_at = 0, None
        for moment in sorted(edges):
            starts_at, depth = starts_at or moment, depth + edges[moment]
            if not depth:
                hours = Decimal(str((moment - starts_at) / HOUR))
                yield {"zone": zone, "starts_at": starts_at, "ends_at": moment, "hours": hours}
                starts_at = None
