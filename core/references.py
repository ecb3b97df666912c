"""Reference data can be changed or deleted until something rests on it."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from django.db.models import CASCADE, ForeignObjectRel, Model, QuerySet
from django.dispatch import Signal

from core import audit
from core.actor import Actor
from core.errors import Fault, Refused
from core.operation import store

# With `border`. A receiver returns querysets of what needs it, since no key points at a border.
border_uses_wanted = Signal()

Dependants = Iterable[QuerySet[Any]]
_NAMES_SHOWN = 3


def referring_to(instance: Model, *, but: Collection[type[Model]] = ()) -> Iterator[QuerySet[Any]]:
    """The rows of every app that point at it, and would not go with it."""
    for relation in instance._meta.get_fields(include_hidden=True):
        if isinstance(relation, ForeignObjectRel) and not relation.many_to_many:
            model: Any = relation.related_model
            if relation.on_delete is not CASCADE and model not in but:
                yield model._base_manager.filter(**{relation.field.name: instance})


def in_words(dependants: Dependants) -> str:
    """How many there are of each kind. Only those that everyone may see are named."""
    by_model: dict[Any, QuerySet[Any]] = {}
    for rows in dependants:
        by_model[rows.model] = by_model.get(rows.model, rows.none()) | rows
    parts = []
    for model, rows in by_model.items():
        if count := rows.count():
            noun = model._meta.verbose_name_plural if count > 1 else model._meta.verbose_name
            text = f"{count:,} {noun}"
            if getattr(model, "IS_PUBLIC", False) and count <= _NAMES_SHOWN:
                text += f" ({', '.join(map(str, rows))})"
            parts.append(text)
    return "; ".join(parts)


def change(
    actor: Actor,
    instance: Model,
    values: Mapping[str, Any],
    *,
    guarded: Collection[str] = (),
    dependants: Dependants = (),
) -> dict[str, list[Any]]:
    """Store and record the values. Those that are `guarded` change only with no dependant."""
    changes = audit.changes(instance, values)
    if (fields := [name for name in changes if name in guarded]) and (used := in_words(dependants)):
        message = f"This cannot change, since these rest on it: {used}."
        raise Refused(Fault(message, name) for name in fields)
    store(instance, **values)
    audit.record(actor, instance, "changed", "Changed.", changes)
    return changes


def delete(actor: Actor, instance: Model, dependants: Dependants = ()) -> None:
    if used := in_words([*referring_to(instance), *dependants]):
        raise Refused(f"{instance} cannot be deleted, since these rest on it: {used}.")
    audit.record(actor, instance, "deleted", f"Deleted {instance}.")
    instance.delete()


def rename(actor: Actor, instance: Model, name: str, field: str = "name") -> None:
    values = {field: " ".join(name.split())}
    audit.record(actor, instance, "changed", "Renamed.", audit.changes(instance, values))
    store(instance, **values)
