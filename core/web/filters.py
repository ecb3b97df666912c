"""Searching and filtering a resource's list, the same on its page and in the API."""

from functools import cache
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.text import capfirst
from django_filters.utils import get_model_field

from core.resources import Resource

_MOST_WORDS = 8


class IdFilter(django_filters.Filter):
    """By number, so that it neither lists nor confirms another party's objects."""

    field_class = forms.IntegerField


@cache
def filter_set(resource: Resource) -> type[django_filters.FilterSet]:
    def search(rows: QuerySet[Any], _name: str, text: str) -> QuerySet[Any]:
        for word in text.split()[:_MOST_WORDS]:
            matches = (Q(**{f"{field}__icontains": word}) for field in resource.search)
            rows = rows.filter(Q(*matches, _connector=Q.OR))
        return rows

    filters: dict[str, Any] = {}
    if resource.search:
        filters["q"] = django_filters.CharFilter(label="Search", method=search)
    if resource.states:
        choices = resource.states.choices
        filters["state"] = django_filters.ChoiceFilter(
            label="State", choices=choices, empty_label="Any"
        )
    for path in resource.filters:
        field = get_model_field(resource.model, path)
        choice = django_filters.FilterSet.filter_for_field(field, path)
        choice.label = capfirst(field.verbose_name)
        if field.is_relation:
            choice.extra["queryset"] = field.related_model._default_manager.select_related()
        if "empty_label" in choice.extra or field.choices or field.is_relation:
            choice.extra["empty_label"] = "Any"
        filters[field.name] = choice
    for name, label in resource.flags.items():
        filters[name] = django_filters.BooleanFilter(label=label)
    for path in resource.parents:
        filters[path.split("__")[-1]] = IdFilter(
            path, widget=forms.HiddenInput, min_value=0, max_value=2**62
        )
    meta = type("Meta", (), {"model": resource.model, "fields": ()})
    return type(
        f"{resource.model.__name__}Filters", (django_filters.FilterSet,), {**filters, "Meta": meta}
    )
