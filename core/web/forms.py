"""The form in front of an operation.

It only reads what was typed; the rules are the operation's.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, ClassVar, cast

from django import forms
from django.db import models
from django.db.models import QuerySet

from core.actor import Actor
from core.errors import Fault
from core.web.fields import DayField, IdentifierField, MomentField, NumberField, WholeField
from core.web.rows import RowsField


def _form_field(field: "models.Field[Any, Any]", **kwargs: Any) -> forms.Field | None:
    if isinstance(field, models.DecimalField):
        return field.formfield(form_class=NumberField, unit=getattr(field, "unit", ""))
    if isinstance(field, models.IntegerField):
        return field.formfield(form_class=WholeField)
    if isinstance(field, models.DateField):
        is_time = isinstance(field, models.DateTimeField)
        return field.formfield(form_class=MomentField if is_time else DayField)
    if isinstance(field, models.TimeField):
        return field.formfield(widget=forms.TimeInput({"type": "time"}, format="%H:%M"))
    if isinstance(field, models.TextField):
        return field.formfield(widget=forms.Textarea({"rows": 3}), max_length=5000)
    if isinstance(field, models.ManyToManyField):
        return field.formfield(widget=forms.CheckboxSelectMultiple)
    if field.choices and (field.blank or not field.has_default()):
        kwargs["choices"] = field.get_choices(blank_choice=[("", "Choose")])
    return field.formfield(**kwargs)


class ActionForm(forms.Form):
    """Its fields are the operation's keywords. `from_model` takes some of them from a model."""

    from_model: ClassVar[tuple[type[models.Model], tuple[str, ...]] | None] = None
    identifiers: ClassVar[tuple[str, ...]] = ()  # those of them whose case and spaces do not count
    is_wide = False
    READ_BY = ("decimal_mark", "dates", "timezone", "encoding", "table")  # how a file is understood

    def __init__(
        self, data: Any = None, files: Any = None, *, actor: Actor | None = None, target: Any = None
    ) -> None:
        super().__init__(data, files, label_suffix="", use_required_attribute=False)
        self.target = target
        if self.from_model:
            model, names = self.from_model
            taken = forms.fields_for_model(model, names, formfield_callback=_form_field)
            for name in self.identifiers:
                taken[name] = cast(
                    "models.CharField[str, str]", model._meta.get_field(name)
                ).formfield(form_class=IdentifierField)
            self.fields = {**taken, **self.fields}
            self.order_fields(self.field_order)
            if isinstance(target, model):
                self.start_from(target)
        if actor:  # without one, the form only describes itself for the API's schema
            self.prepare(actor)
        for field in self._inputs():
            if isinstance(field, forms.ModelChoiceField) and field.empty_label:
                field.empty_label = "Choose" if field.required else "None"

    def _inputs(self) -> Iterator[forms.Field]:
        """Its fields, and the columns of those that are tables."""
        for field in self.fields.values():
            yield field
            if isinstance(field, RowsField):
                yield from field.columns.values()

    @property
    def wording(self) -> str:
        labels = (each.label or "" for each in self._inputs())
        return " ".join(map(str, [*labels, *(f"{each.label} {each.help_text}" for each in self)]))

    def prepare(self, actor: Actor) -> None:
        """Narrow the choices to what the actor may see, and set starting values."""

    def start_from(self, instance: models.Model) -> None:
        for name in self.fields:
            if hasattr(instance, name):
                value = getattr(instance, name)
                self.initial[name] = (
                    list(value.all()) if isinstance(value, models.Manager) else value
                )

    def choose_from(self, name: str, choices: QuerySet[Any]) -> None:
        """A column of a table of inputs is named as `field.column`."""
        name, _, column = name.partition(".")
        field = self.fields[name]
        if isinstance(field, RowsField):
            field = field.columns[column]
        assert isinstance(field, forms.ModelChoiceField)
        field.queryset = choices

    def label_choices(self, name: str, label: Callable[[Any], str]) -> None:
        self.fields[name].label_from_instance = label  # type: ignore[attr-defined]

    def times_in(self, timezone: str) -> None:
        for field in self.fields.values():
            if isinstance(field, MomentField):
                field.timezone = timezone

    def preselect(self, query: Mapping[str, Any]) -> None:
        """On a page: the choice that a link names, or the only one there is."""
        for name, field in self.fields.items():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                if name in query:
                    self.initial[name] = query[name]
                elif field.required and len(only := field.queryset[:2]) == 1:
                    self.initial.setdefault(name, only[0].pk)

    def tell_of_kept(self, names: Mapping[str, str]) -> None:
        for field, name in names.items():
            self[field].help_text = f"{name} is kept. Choose a file only to replace it."

    def add_faults(self, faults: Iterable[Fault]) -> None:
        for fault in faults:
            beside_field = not fault.file and fault.field in self.fields
            self.add_error(fault.field if beside_field else None, str(fault))


def faults_in(form: forms.Form) -> list[Fault]:
    return [Fault(str(message), name) for name, found in form.errors.items() for message in found]


def reason(
    help_text: str = "", *, required: bool = True, label: str | None = None
) -> forms.CharField:
    widget = forms.Textarea({"rows": 3})
    return forms.CharField(
        widget=widget, max_length=5000, required=required, help_text=help_text, label=label
    )


def decimal_mark() -> forms.ChoiceField:
    return forms.ChoiceField(
        choices={"": "Tell from the file", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
        required=False,
        help_text="Needed only if a number such as 1,234 could be read both ways.",
    )


def date_order() -> forms.ChoiceField:
    return forms.ChoiceField(
        choices={"": "Tell from the file", "day": "Day first", "month": "Month first"},
        required=False,
        help_text="Needed only if a date such as 03/04/2027 could be read both ways.",
    )


def text_encoding() -> forms.ChoiceField:
    pages = {
        "cp1252": "Western",
        "cp1250": "Central European",
        "cp1257": "Baltic",
        "cp1251": "Cyrillic",
        "cp1253": "Greek",
        "cp1254": "Turkish",
    }
    return forms.ChoiceField(
        label="Text encoding",
        choices={
            "": "Tell from the file",
            "utf-8": "UTF-8",
            **{code: f"Windows, {name}" for code, name in pages.items()},
        },
        required=False,
        help_text="Needed only if accents come out wrong.",
    )


def one_of(choices: Any, **kwargs: Any) -> forms.ChoiceField:
    return forms.ChoiceField(choices=choices, widget=forms.RadioSelect, **kwargs)


def chosen(model: type[models.Model], **kwargs: Any) -> "forms.ModelChoiceField[Any]":
    """Offers nothing until `choose_from` says what."""
    return forms.ModelChoiceField(model._default_manager.none(), **kwargs)


def chosen_many(model: type[models.Model], **kwargs: Any) -> "forms.ModelMultipleChoiceField[Any]":
    widget = forms.CheckboxSelectMultiple
    return forms.ModelMultipleChoiceField(model._default_manager.none(), widget=widget, **kwargs)


class ReasonForm(ActionForm):
    reason = reason("Those concerned will see it.")
