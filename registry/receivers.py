"""The registry's answers to the signals of `core`."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver

from core.models import Border
from core.references import border_uses_wanted
from registry.models import Application, EntryCapacity, Mechanism, Obligation


@receiver(border_uses_wanted)
def across_the_border(border: Border, **_signal: Any) -> Iterator[QuerySet[Any]]:
    if border.start.country == border.end.country:
        return
    for host, other in ((border.start, border.end), (border.end, border.start)):
        across = {"period__mechanism__zone": host, "cmu__control_area__zone": other}
        yield Mechanism.objects.filter(zone=host, direct_interconnectors=other)
        yield EntryCapacity.objects.filter(period__mechanism__zone=host, zone=other)
        yield Application.objects.filter(**across).exclude(state__in=Application.ENDED)
        yield Obligation.objects.filter(**across, voided_at=None)
