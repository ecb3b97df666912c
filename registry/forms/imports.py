from typing import Any, cast

from django import forms
from django.utils.text import capfirst

from core.actor import Actor
from core.models import ControlArea
from core.web.fields import CodeField, WholeField
from core.web.forms import ActionForm, chosen, date_order, decimal_mark, reason, text_encoding
from core.web.rows import RowsField
from registry.files.unit_list import COLUMNS, LEAVE_OUT
from registry.models import Document, Unit
from registry.operations.imports import COLUMN_PREFIX, DEFAULTS, meanings

_FAULTY_ROWS_NAMED = 100


def _label(field: str) -> str:
    return capfirst(str(Unit._meta.get_field(field).verbose_name))  # type: ignore[union-attr]


def _header_row(**kwargs: Any) -> WholeField:
    return WholeField(label="Row of the header", min_value=1, max_value=1000, **kwargs)


class TitleForm(ActionForm):
    from_model = Document, ("title",)


class DocumentForm(TitleForm):
    file = forms.FileField(help_text="Up to 25 MB. Whoever may see the unit can download it.")


class ListForm(ActionForm):
    file = forms.FileField(help_text="CSV or a workbook, in the template's layout or your own.")
    header_row = _header_row(required=False, help_text="Needed only if firmcap takes another.")


class HeaderForm(ActionForm):
    header_row = _header_row()

    def prepare(self, actor: Actor) -> None:
        self.initial["header_row"] = self.target.preview.get("header_row")


class WordsForm(ActionForm):
    is_wide = True
    words = RowsField(
        {
            "field": forms.ChoiceField(
                label="In the column for",
                choices={
                    "": "Choose",
                    **{name: _label(name) for name in ("technology", "fuel", "control_area")},
                },
            ),
            "word": forms.CharField(
                label="The list says",
                max_length=200,
                widget=forms.TextInput({"class": "words", "size": 40}),
            ),
            "meaning": CodeField(label="It means", required=False),
        },
        count=2,
        noun="Word",
        required=False,
        help_text="They also hold for the lists that you upload later.",
    )

    def prepare(self, actor: Actor) -> None:
        known, field = meanings(), self.fields["words"]
        assert isinstance(field, RowsField)
        unknown = [
            (each["field"], each["said"], "") for each in self.target.preview.get("left_empty", ())
        ]
        rows = [
            *self.target.choices.get("words", ()),
            *(each for each in unknown if each[0] in known),
        ]
        self.initial["words"] = [dict(zip(field.columns, row, strict=True)) for row in rows]
        field.widget.count += len(rows)
        cast("CodeField", field.columns["meaning"]).choices = [
            ("", "Leave the cell empty"),
            (LEAVE_OUT, "Leave these rows out"),
            *((_label(name), list(labels.items())) for name, labels in known.items()),
        ]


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
    leave_out = forms.CharField(
        label="Leave out these rows",
        required=False,
        max_length=20_000,
        help_text="By number, range or name, with commas between them: 7, 12-15, Old boiler.",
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
        if faulty := sorted({each["row"] for each in self.target.preview["faults"] if each["row"]}):
            listed = ", ".join(map(str, faulty[:_FAULTY_ROWS_NAMED]))
            self.fields["leave_out"].help_text += f" Rows with a fault: {listed}."
        choices = self.target.choices
        self.initial = {
            **choices,
            "control_area": ControlArea.objects.filter(pk=choices.get("control_area")).first(),
        }


class MoveForm(ActionForm):
    file = forms.FileField(help_text="A workbook in the template's layout, or a zip of its tables.")
    decimal_mark = decimal_mark()
    dates = date_order()
    encoding = text_encoding()


class StopForm(ActionForm):
    reason = reason("Needed unless you uploaded it. The other parties will see it.", required=False)
