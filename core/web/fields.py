"""Form fields that take numbers and times as people type them."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.core.exceptions import ValidationError

from core.tables.columns import CellError
from core.tables.numbers import parse_typed_number
from core.tables.times import in_zone, parse_moment


def _typed_number(value: Any, unit: str) -> Decimal | None:
    if value is None or not str(value).strip():
        return None
    try:
        return Decimal(f"{parse_typed_number(str(value), unit=unit).normalize():f}")
    except CellError as error:
        raise ValidationError(str(error), code="invalid") from error


class NumberField(forms.DecimalField):
    """Takes 357.555, 357,5 and 1 200 alike."""

    def __init__(self, *, unit: str = "", **kwargs: Any) -> None:
        self.unit = unit
        widget = forms.TextInput({"inputmode": "decimal", "class": "number", "autocomplete": "off"})
        super().__init__(**{**kwargs, "widget": widget})

    def to_python(self, value: Any) -> Decimal | None:  # type: ignore[override]
        return _typed_number(value, self.unit)

    def prepare_value(self, value: Any) -> Any:
        return f"{value.normalize():f}" if isinstance(value, Decimal) else value


class WholeField(forms.IntegerField):
    def __init__(self, *, unit: str = "", **kwargs: Any) -> None:
        self.unit = unit
        widget = forms.TextInput({"inputmode": "numeric", "class": "number"})
        super().__init__(**{**kwargs, "widget": widget})

    def to_python(self, value: Any) -> int | None:
        return super().to_python(_typed_number(value, self.unit))


def tidy_identifier(code: str) -> str:
    return "".join(code.split()).upper()


class IdentifierField(forms.CharField):
    """Such as an EIC: its case and spaces do not count."""

    def to_python(self, value: Any) -> str:
        return tidy_identifier(super().to_python(value) or "")


class CodeField(forms.ChoiceField):
    """Such as a zone, by its code. The operation says what is wrong with one not offered."""

    def valid_value(self, value: Any) -> bool:
        return True

    def offer(self, codes: Iterable[object]) -> None:
        listed = [(str(each), str(each)) for each in codes]
        self.choices = listed if len(listed) == 1 else [("", "Choose"), *listed]


def megawatts(**kwargs: Any) -> NumberField:
    return NumberField(
        unit="MW", **{"max_digits": 10, "decimal_places": 3, "min_value": 0, **kwargs}
    )


def euros(**kwargs: Any) -> NumberField:
    return NumberField(
        unit="EUR", **{"max_digits": 15, "decimal_places": 2, "min_value": 0, **kwargs}
    )


def _typed_moment(value: Any, timezone: str | None) -> datetime | None:
    if value is None or not str(value).strip():
        return None
    try:
        moment = parse_moment(str(value).strip(), day_first=None)
        return in_zone(moment, timezone) if timezone else moment
    except CellError as error:
        raise ValidationError(str(error), code="invalid") from error


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def to_python(self, value: Any) -> date | None:
        moment = _typed_moment(value, None)
        return moment.date() if moment else None


class MomentField(forms.Field):
    """A time in the market's zone, unless it is typed with an offset."""

    widget = forms.TextInput({"class": "moment", "placeholder": "yyyy-mm-dd hh:mm"})
    timezone = "UTC"

    @property
    def unit(self) -> str:
        return f"{self.timezone} time"

    def to_python(self, value: Any) -> datetime | None:
        return _typed_moment(value, self.timezone)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, datetime):
            return value.astimezone(ZoneInfo(self.timezone)).strftime("%Y-%m-%d %H:%M")
        return value


class MonthField(forms.DateField):
    """Gives the month's first day. Any day of it may be typed."""

    widget = forms.DateInput({"type": "month", "placeholder": "yyyy-mm"}, format="%Y-%m")

    def to_python(self, value: Any) -> date | None:
        text = str(value or "").strip()
        moment = _typed_moment(f"{text}-01" if re.fullmatch(r"\d{4}-\d\d?", text) else text, None)
        return moment.date().replace(day=1) if moment else None


class RowsWidget(forms.Widget):
    template_name = "core/parts/rows.html"
    use_fieldset = True

    def __init__(self, columns: dict[str, forms.Field], count: int, noun: str) -> None:
        super().__init__()
        self.columns, self.count, self.noun = columns, count, noun

    def use_required_attribute(self, initial: Any) -> bool:
        return False

    def value_from_datadict(
        self, data: Mapping[str, Any], files: Any, name: str
    ) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = []
        while len(rows) < self.count or any(
            f"{name}-{len(rows)}-{key}" in data for key in self.columns
        ):
            rows.append(
                {
                    key: field.widget.value_from_datadict(data, files, f"{name}-{len(rows)}-{key}")
                    for key, field in self.columns.items()
                }
            )
        return rows

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        rows = list(value or [])
        rows += [{}] * (self.count - len(rows))
        return {
            "id": (attrs or {}).get("id"),
            "noun": self.noun,
            "columns": self.columns.values(),
            "rows": [
                [
                    field.widget.render(
                        f"{name}-{at}-{key}",
                        field.prepare_value(row.get(key, field.initial)),
                        {"aria-label": f"{self.noun} {at + 1}: {field.label}"},
                    )
                    for key, field in self.columns.items()
                ]
                for at, row in enumerate(rows)
            ],
        }


class RowsField(forms.Field):
    """A small table of inputs. Rows that are left as they came are dropped."""

    widget: RowsWidget
    must_be_given = False  # in the API, where leaving it out by a slip would do harm

    def __init__(
        self, columns: dict[str, forms.Field], *, count: int, noun: str, **kwargs: Any
    ) -> None:
        super().__init__(widget=RowsWidget(columns, count, noun), **kwargs)

    def __deepcopy__(self, memo: dict[int, Any]) -> "RowsField":
        copy = super().__deepcopy__(memo)
        copy.widget.columns = {key: field.__deepcopy__(memo) for key, field in self.columns.items()}
        return copy

    @property
    def columns(self) -> dict[str, forms.Field]:
        return self.widget.columns

    def to_python(self, value: Any) -> list[dict[str, Any]]:
        rows, errors = [], []
        for number, typed in enumerate(value or [], start=1):
            if all(
                isinstance(cell, bool)
                or not str(cell or "").strip()
                or cell == str(self.columns[key].initial)
                for key, cell in typed.items()
            ):
                continue
            row = {}
            for key, field in self.columns.items():
                try:
                    row[key] = field.clean(typed[key])
                except ValidationError as error:
                    place = f"{self.widget.noun} {number}, {str(field.label).lower()}"
                    errors += [f"{place}: {message}" for message in error.messages]
            rows.append(row)
        if errors:
            raise ValidationError(errors)
        return rows
