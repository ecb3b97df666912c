from typing import Any

from django import forms
from django.utils.text import capfirst

from core.actor import Actor
from core.models import ControlArea
from core.web.forms import ActionForm, chosen, date_order, decimal_mark, text_encoding
from registry.files.unit_list import COLUMNS
from registry.models import Document, Unit
from registry.operations.imports import COLUMN_PREFIX, DEFAULTS


def _label(field: str) -> str:
    return capfirst(str(Unit._meta.get_field(field).verbose_name))  # type: ignore[union-attr]


class DocumentForm(ActionForm):
    from_model = Document, ("title",)
    file = forms.FileField(help_text="Up to 25 MB. Whoever may see the unit can download it.")


class ListForm(ActionForm):
    file = forms.FileField(help_text="CSV or a workbook, in the template's layout or your own.")


class MatchingForm(ActionForm):
    """Its fields are plain text until a file gives them their choices."""

    all_optional = True
    select_by = forms.CharField(label="Take only rows in which this column", required=False)
    starting_with = forms.CharField(
        label="starts with",
        required=False,
        max_length=200,
        help_text="Several beginnings may be given, with commas between them.",
    )
    decimal_mark = decimal_mark()
    dates = date_order()
    encoding = text_encoding()

    def __init__(self, *args: Any, actor: Actor | None = None, target: Any = None) -> None:
        super().__init__(*args, target=target)
        for column in COLUMNS:
            self.fields[COLUMN_PREFIX + column.name] = forms.CharField(
                label=f"Column for: {_label(column.name)}", required=False
            )
        for name in DEFAULTS:
            options: dict[str, Any] = {
                "label": f"Where the list has none: {_label(name)}",
                "required": False,
            }
            self.fields[name] = (
                chosen(ControlArea, **options)
                if name == "control_area"
                else forms.CharField(max_length=200, **options)
            )
        self.order_fields(
            [name for name in self.fields if name.startswith(COLUMN_PREFIX)] + list(DEFAULTS)
        )
        if actor:
            self.prepare(actor)

    def prepare(self, actor: Actor) -> None:
        headings = [("", "None"), *((heading, heading) for heading in self.target.headings)]
        for name, field in self.fields.items():
            if name.startswith(COLUMN_PREFIX) or name == "select_by":
                self.fields[name] = forms.ChoiceField(
                    label=field.label, choices=headings, required=False
                )
        self.choose_from("control_area", ControlArea.objects.all())
        choices = self.target.choices
        self.initial = {
            **choices,
            "control_area": ControlArea.objects.filter(pk=choices.get("control_area")).first(),
        }
