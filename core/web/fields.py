"""Form fields that take numbers and times as people type them."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.core.exceptions import ValidationError

from core.errors import OUT_OF_RANGE
from core.identifiers import tidy_identifier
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

    default_error_messages = OUT_OF_RANGE  # type: ignore[assignment]

    def __init__(self, *, unit: str = "", **kwargs: Any) -> None:
        self.unit = unit
        widget = forms.TextInput({"inputmode": "decimal", "class": "number", "autocomplete": "off"})
        super().__init__(**{**kwargs, "widget": widget})

    def to_python(self, value: Any) -> Decimal | None:  # type: ignore[override]
        return _typed_number(value, self.unit)

    def prepare_value(self, value: Any) -> Any:
        return f"{value.normalize():f}" if isinstance(value, Decimal) else value


class WholeField(forms.IntegerField):
    default_error_messages = OUT_OF_RANGE  # type: ignore[assignment]

    def __init__(self, *, unit: str = "", **kwargs: Any) -> None:
        self.unit = unit
        widget = forms.TextInput({"inputmode": "numeric", "class": "number"})
        super().__init__(**{**kwargs, "widget": widget})

    def to_python(self, value: Any) -> int | None:
        return super().to_python(_typed_number(value, self.unit))


class YearsField(forms.Field):
    """Calendar years, with commas or spaces between them."""

    def to_python(self, value: Any) -> list[int]:
        words = re.split(r"[\s,;]+", str(self.prepare_value(value) or "").strip(" ,;"))
        if not all(re.fullmatch(r"[0-9]{4}", word) for word in words if word):
            raise ValidationError("Write each year in full, as in 2028, 2030.", code="invalid")
        return [int(word) for word in words if word]

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value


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
    except CellError as error:  # its advice is for files
        example = "2027-01-31 17:00" if timezone else "2027-01-31"
        raise ValidationError(f"Write it with the year first, as {example}.", "invalid") from error
    try:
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
