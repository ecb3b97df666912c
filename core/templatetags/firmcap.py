"""Tags and filters that every template has."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms, template
from django.db.models import Model
from django.template.defaultfilters import linebreaksbr
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode

from core import quantities
from core.audit.wording import changes_in_words, field_name
from core.jobs.progress import percent_of
from core.links import link_to, route_name
from core.times import show_day, show_time

register = template.Library()
RELATED_ROWS = 15

# By a state's first word. The words carry the meaning; colour only repeats it.
_TONES = {
    "good": (
        "eligible approved accepted done published open current met recorded upheld set admitted"
        " imported issued reported paid agreed granted recovered cleared sent confirmed"
    ),
    "bad": "rejected failed eligibility not overdue declined refused late stopped suspended void",
    "urgent": "due rehearsal",
    "busy": (
        "submitted running queued provisional provisionally returned gate notified pending"
        " announced missing requested budgeted proposed"
    ),
}


@register.filter
def tag(state: object) -> str:
    word = str(state).split(" ")[0].lower()
    tone = next((tone for tone, words in _TONES.items() if word in words.split()), "plain")
    return format_html('<span class="tag {}">{}</span>', tone, state)


def _unless_empty(show: Any) -> Any:
    return lambda value: "" if value in (None, "") else show(value)


register.filter("number", _unless_empty(quantities.show))
register.filter("mw", _unless_empty(quantities.show_mw))
register.filter("eur", _unless_empty(quantities.show_eur))
register.filter("percent", _unless_empty(quantities.show_percent))
register.filter(
    "price", _unless_empty(lambda value: f"{quantities.show_eur(value)} per MW per year")
)
register.filter("points", _unless_empty(lambda value: f"{quantities.show(value)}%"))
register.filter("gap", _unless_empty(lambda value: f"{value:.4%}"))
register.filter("magnitude", lambda value: abs(value))
register.filter("lower_first", lambda text: text[:1].lower() + text[1:])
register.filter("item", lambda values, at: values[at])
register.filter("is_number", lambda value: not isinstance(value, str))
register.filter("link_to", link_to)
register.filter("percent_done", percent_of)
register.filter("field_name", field_name)
register.filter("in_words", changes_in_words)


@register.filter
def when(value: date | None, timezone: str = "UTC") -> str:
    if isinstance(value, datetime):
        return show_time(value, timezone)
    return show_day(value) if value else ""


@register.filter
def has_no_choice(bound: forms.BoundField) -> bool:
    field = bound.field
    if not (field.required and isinstance(field, forms.ModelChoiceField)):
        return False
    return field.queryset is None or not field.queryset.exists()


@register.simple_tag(takes_context=True)
def list_of_choices(context: template.Context, bound: Any) -> str:
    """A link to the list that a field chooses from, which says how its rows come about."""
    from core.sections import resources

    for resource in resources():
        if resource.model is bound.field.queryset.model and context["actor"].has(*resource.roles):
            return format_html('See <a href="{}">{}</a>.', resource.link, resource.title)
    return ""


@register.filter
def names(things: Iterable[object]) -> str:
    return ", ".join(map(str, things))


@register.simple_tag(takes_context=True)
def fact(context: template.Context, label: str, value: object) -> str:
    """A line of a description list. An object links to its page if the actor may open it."""
    from core.sections import resources

    if value is None or value == "":
        return ""
    shown: object = linebreaksbr(str(value))
    if isinstance(value, bool):
        shown = "Yes" if value else "No"
    elif isinstance(value, date):
        shown = when(value)
    elif isinstance(value, Decimal | int):
        shown = quantities.show(value)
    elif isinstance(value, Model):
        actor = context["actor"]
        for resource in resources():
            is_its = resource.name == route_name(value) and actor.has(*resource.roles)
            if is_its and resource.query(actor).filter(pk=value.pk).exists():
                shown = format_html('<a href="{}">{}</a>', link_to(value), value)
    return format_html("<div><dt>{}</dt><dd>{}</dd></div>", label, shown)


@register.inclusion_tag("core/parts/related.html", takes_context=True)
def related(
    context: template.Context,
    name: str,
    title: str = "",
    hide: str = "",
    empty: str = "",
    **filters: Any,
) -> dict[str, Any]:
    """The first rows of another resource's list, as the actor may see them."""
    from core.sections import resource_named
    from core.web.filters import filter_set
    from core.web.listing import needless_columns

    resource, actor = resource_named(name), context["actor"]
    if not actor.has(*resource.roles):
        return {}
    narrowing = filter_set(resource)(filters, resource.query(actor))
    assert set(filters) <= set(narrowing.filters) and narrowing.is_valid(), filters
    rows, hidden = narrowing.qs, (*hide.split(), *needless_columns(actor))
    return {
        "request": context["request"],
        "title": title or resource.title,
        "empty": empty,
        "table": resource.table(list(rows[:RELATED_ROWS]), orderable=False, exclude=hidden),
        "count": (count := rows.count()),
        "more": count > RELATED_ROWS and f"{reverse(f'{name}-list')}?{urlencode(filters)}",
    }
