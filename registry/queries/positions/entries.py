"""Adding up commitment entries."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet

from registry.models import CommitmentEntry
from registry.rules.participation import Days
from registry.rules.profile import Profile


def touching(days: Days) -> Q:
    return Q(first_day__lte=days.last, last_day__gte=days.first)


def profiles(entries: QuerySet[CommitmentEntry], *keys: str) -> dict[Any, Profile]:
    """Sum entries by these fields. With several fields, a key is a tuple."""
    found: dict[Any, list[tuple[Days, Decimal]]] = defaultdict(list)
    rows = entries.order_by().values_list("first_day", "last_day", "change_mw", *keys)
    for first, last, mw, *key in rows.iterator():
        found[key[0] if len(key) == 1 else tuple(key)].append((Days(first, last), mw))
    return {key: Profile.of(each) for key, each in found.items()}
