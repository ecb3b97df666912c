"""An action's form as a serializer, so that the API takes just what the page takes."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms
from rest_framework import serializers
from rest_framework.request import Request

from core.actor import Actor
from core.identifiers import tidy_identifier
from core.tables.columns import CellError
from core.tables.numbers import within_reason
from core.tables.times import parse_moment
from core.web.fields import CodeField, IdentifierField, MomentField, MonthField, YearsField
from core.web.forms import ActionForm
from core.web.rows import RowsField


class Input(serializers.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        """A misspelt key would otherwise leave a default in force, unnoticed."""
        keys = set(data) if isinstance(data, Mapping) else set()
        if unknown := keys - set(self.fields) - {"csrfmiddlewaretoken"}:
            message = f"Unknown. The fields are: {', '.join(self.fields) or 'none'}."
            raise serializers.ValidationError({key: [message] for key in sorted(unknown)})
        return super().to_internal_value(data)


class _Decimal(serializers.DecimalField):
    def validate_precision(self, value: Decimal) -> Decimal:
        try:
            return super().validate_precision(Decimal(f"{within_reason(value).normalize():f}"))
        except (CellError, ArithmeticError) as error:
            raise serializers.ValidationError("It is too large to be meant.") from error


class _Moment(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        try:
            moment = parse_moment(str(value), day_first=None)
        except CellError as error:
            raise serializers.ValidationError(str(error)) from error
        if moment.tzinfo is None:
            raise serializers.ValidationError("Give the time with Z or an offset such as +01:00.")
        return moment


class _Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        try:
            return parse_moment(super().to_internal_value(value), day_first=None).date()
        except CellError as error:
            raise serializers.ValidationError(str(error)) from error


class _Identifier(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        return tidy_identifier(super().to_internal_value(data))


class _Boolean(serializers.BooleanField):
    default_empty_html = (
        serializers.empty
    )  # in an upload, too, a key that is absent keeps its default


class _Id(serializers.PrimaryKeyRelatedField[Any]):
    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(
            serializers.IntegerField(max_value=2**62).run_validation(data)
        )


def input_serializer(form: ActionForm, name: str = "") -> type[Input]:
    return _serializer(name, form.fields, form.initial)


def values_for(
    form: type[ActionForm], request: Request, actor: Actor, targets: Sequence[Any]
) -> dict[str, Any]:
    """An operation's keywords, from a request."""
    typed = input_serializer(form(actor=actor, target=targets[0] if targets else None))(
        data=request.data
    )
    typed.is_valid(raise_exception=True)
    return dict(typed.validated_data)


def _serializer(
    name: str, fields: Mapping[str, forms.Field], initial: Mapping[str, Any]
) -> type[Input]:
    declared = {
        key: _field(f"{name}{key.title()}", field, initial.get(key, field.initial))
        for key, field in fields.items()
    }
    return type(f"{name}Input", (Input,), declared)


def _field(name: str, field: forms.Field, initial: Any) -> Any:
    """What is left out takes the value that the page's form would start with."""
    common: dict[str, Any] = {"help_text": field.help_text or None}
    is_text = isinstance(field, forms.CharField | forms.ChoiceField) and not isinstance(
        field, forms.ModelChoiceField
    )
    is_list = isinstance(
        field, RowsField | YearsField | forms.ModelMultipleChoiceField | forms.MultipleChoiceField
    )
    if initial is not None and (initial != "" or not field.required):
        common["default"] = initial if isinstance(initial, str | int) else lambda: initial
    elif not (field.required or getattr(field, "must_be_given", False)):
        common["default"] = list if is_list else "" if is_text else None
    if isinstance(field, forms.BooleanField):
        return _Boolean(**{**common, "default": bool(initial)})
    if is_list:
        common["allow_empty"] = not field.required
    else:
        common["allow_blank" if is_text else "allow_null"] = not field.required
    return _typed(name, field, common)


def _typed(name: str, field: forms.Field, common: dict[str, Any]) -> Any:
    match field:
        case RowsField():
            return _serializer(name, field.columns, {})(many=True, **common)
        case forms.ModelChoiceField():
            many = isinstance(field, forms.ModelMultipleChoiceField)
            return _Id(queryset=field.queryset, many=many, **common)
        case forms.ChoiceField():
            choices = [choice for choice in field.widget.choices if choice[0] != ""]
            if not choices or isinstance(field, CodeField):  # the operation checks these
                return serializers.CharField(**common)
            many = isinstance(field, forms.MultipleChoiceField)
            return (serializers.MultipleChoiceField if many else serializers.ChoiceField)(
                choices=choices, **common
            )
        case forms.DecimalField():
            return _Decimal(
                field.max_digits, field.decimal_places, **_range(field, Decimal), **common
            )
        case forms.IntegerField():
            return serializers.IntegerField(**_range(field, int), **common)
        case YearsField():
            return serializers.ListField(child=serializers.IntegerField(), **common)
        case MomentField():
            return _Moment(**common)
        case MonthField():
            return _Day(input_formats=["%Y-%m", "iso-8601"], **common)
        case forms.DateField():
            return _Day(**common)
        case forms.TimeField():
            return serializers.TimeField(input_formats=["%H:%M", "%H:%M:00"], **common)
        case IdentifierField():
            return _Identifier(max_length=field.max_length, **common)
        case forms.FileField():
            return serializers.FileField(**common)
        case forms.CharField():
            kind = (
                serializers.EmailField
                if isinstance(field, forms.EmailField)
                else serializers.CharField
            )
            return kind(max_length=field.max_length, trim_whitespace=field.strip, **common)
    raise TypeError(f"{type(field).__name__} has no form in the API")


def _range(field: forms.IntegerField, kind: type[int | Decimal]) -> dict[str, Any]:
    limits = {"min_value": field.min_value, "max_value": field.max_value}
    return {key: kind(str(limit)) for key, limit in limits.items() if limit is not None}
