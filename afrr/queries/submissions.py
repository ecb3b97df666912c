"""A provider's bids and earlier submissions, as the rules for merging and precedence take them."""

from dataclasses import astuple
from typing import Any

from django.db.models import QuerySet

from afrr.models import ReserveBid, Submission, TradingDay
from afrr.rules.merging import Placed, Reach
from afrr.rules.precedence import Scope, Span
from core.models import Organisation


def placed(bids: QuerySet[ReserveBid]) -> dict[int, Placed]:
    """Read bids with their series, by their ids."""
    return {each.pk: Placed(each.series, each.as_rule()) for each in bids.select_related("zone")}


def accepted(day: TradingDay, provider: Organisation) -> QuerySet[Submission]:
    rows = day.submissions.filter(provider=provider, state=Submission.State.ACCEPTED)
    return rows.defer("acknowledgement", "changes", "scope")


def scope_as_json(scope: Scope) -> dict[str, Any]:
    zones, *mtus = astuple(scope.reach)
    return {"zones": sorted(zones), "mtus": mtus, "spans": scope.spans}


def stored_scope(submission: Submission, day: TradingDay) -> Scope:
    """Read an accepted submission's scope. In release 0.1, it was its zones for the whole day."""
    if (stored := submission.scope) is None:
        zones = frozenset(submission.zones.values_list("code", flat=True))
        return Scope(Reach(zones, 1, day.mtus), is_complete=True)
    spans = tuple(Span(*each) for each in stored["spans"])
    return Scope(Reach(frozenset(stored["zones"]), *stored["mtus"]), submission.replaces, spans)
