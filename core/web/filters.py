"""Searching and filtering a resource's list, the same on its page and in the API."""

from functools import cache
from typing import Any

import django_filters
from django import forms
from django.db import models
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.text import capfirst
from django_filters.utils import get_model_field

from core.actor import Actor
from core.errors import Faults
from core.resources import Resource
from core.web.fields import DayField
from core.web.forms import faults_in

_MOST_WORDS = 8


class IdFilter(django_filters.Filter):
    """By number, so that it neither lists nor confirms another party's objects."""

    field_class = forms.IntegerField


class YesNoSelect(forms.NullBooleanSelect):
    def __init__(self) -> None:
        super().__init__()
        self.choices = [("unknown", "Any"), ("true", "Yes"), ("false", "No")]


class DayFilter(django_filters.DateFilter):
    field_class = DayField


def searched(rows: QuerySet[Any], fields: tuple[str, ...], text: str) -> QuerySet[Any]:
    """The rows in which each word is in one of the fields."""
    for word in text.split()[:_MOST_WORDS]:
        rows = rows.filter(
            Q(*(Q(**{f"{each}__icontains": word}) for each in fields), _connector=Q.OR)
        )
    return rows


def _by_field(field: "models.Field[Any, Any]", path: str) -> django_filters.Filter:
    label = capfirst(field.verbose_name)
    if isinstance(field, models.BooleanField):
        return django_filters.BooleanFilter(path, label=label, widget=YesNoSelect())
    if isinstance(field, models.DateField):
        return DayFilter(path, label=label)
    choice = django_filters.FilterSet.filter_for_field(field, path)
    choice.label, choice.extra["empty_label"] = label, "Any"
    if field.is_relation:
        choice.extra["queryset"] = choice.extra["queryset"].select_related()
    return choice


def matching(resource: Resource, actor: Actor, query: QueryDict) -> QuerySet[Any]:
    """All rows that a list's query matches. A key that is mistyped must not widen that."""
    filters = filter_set(resource)(query, resource.rows(actor))
    faults = Faults()
    for key in sorted(set(query) - set(filters.filters)):
        faults.add(f"“{key[:40]}” is not a filter. These are: {', '.join(filters.filters)}.")
    faults.extend(faults_in(filters.form))
    faults.raise_if_any()
    rows: QuerySet[Any] = filters.qs
    return rows


def with_count(
    resource: Resource, actor: Actor, query: QueryDict, rows: QuerySet[Any]
) -> tuple[QuerySet[Any], int | None]:
    """A list's filtered rows, and their number if the resource has a quick way to it."""
    found = resource.counted(actor, query, lambda *given: filter_set(resource)(*given).qs)
    return found or (rows, None)


@cache
def filter_set(resource: Resource) -> type[django_filters.FilterSet]:
    filters: dict[str, Any] = {}
    if resource.search:
        filters["q"] = django_filters.CharFilter(
            label="Search", method=lambda rows, _name, text: searched(rows, resource.search, text)
        )
    if resource.states:
        choices = resource.states.choices
        filters["state"] = django_filters.ChoiceFilter(
            label="State", choices=choices, empty_label="Any"
        )
    for path in resource.filters:
        field = get_model_field(resource.model, path)
        # `day` is a trading day's id, so its date is `date`.
        filters["date" if path == "day__day" else field.name] = _by_field(field, path)
    for name, label in resource.flags.items():
        filters[name] = django_filters.BooleanFilter(label=label, widget=YesNoSelect())
    for path in resource.parents:
        name = path.split("__")[-1]
        filters[name] = IdFilter(path, widget=forms.HiddenInput, min_value=0, max_value=2**62)
    meta = type("Meta", (), {"model": resource.model, "fields": ()})
    return type(
        f"{resource.model.__name__}Filters", (django_filters.FilterSet,), {**filters, "Meta": meta}
    )
