"""A small table of inputs as one field, such as an offer's pairs."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError


def _heading(field: forms.Field) -> str:
    unit = getattr(field, "unit", "")
    return f"{field.label} ({unit})" if unit else str(field.label)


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
            "headings": [_heading(field) for field in self.columns.values()],
            "rows": [
                [
                    (_heading(field), self._input(name, at, key, row.get(key, field.initial)))
                    for key, field in self.columns.items()
                ]
                for at, row in enumerate(rows)
            ],
        }

    def _input(self, name: str, at: int, key: str, value: Any) -> Any:
        field = self.columns[key]
        attributes = {"aria-label": f"{self.noun} {at + 1}: {_heading(field)}"}
        if at == 0 and key == next(iter(self.columns)):  # where a link to the field's error leads
            attributes["id"] = f"id_{name}_0"
        return field.widget.render(f"{name}-{at}-{key}", field.prepare_value(value), attributes)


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
