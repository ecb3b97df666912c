"""A form's values as JSON, so that a job can use them later."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.db.models import Model

from core.errors import Refused

_READERS: dict[str, Any] = {
    "Decimal": Decimal,
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
}


def as_json(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _written(value) for name, value in values.items()}


def from_json(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _read(value) for name, value in values.items()}


def _written(value: Any) -> Any:
    if isinstance(value, Model):
        return [value._meta.label, value.pk]
    kind = type(value).__name__
    return [kind, str(value)] if kind in _READERS else value


def _read(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    kind, written = value
    if kind in _READERS:
        return _READERS[kind](written)
    model = apps.get_model(kind)
    if not (found := model._base_manager.filter(pk=written).first()):
        raise Refused(f"The {model._meta.verbose_name} that you chose has been deleted.")
    return found
