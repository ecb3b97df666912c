from django import template

from auctions.files.results import gap_warnings
from auctions.models import BorderOutcome
from auctions.queries import revenue_seen
from core.quantities import show_eur

register = template.Library()
register.filter("gap_warnings", gap_warnings)


@register.simple_tag(takes_context=True)
def revenue_of(context: template.Context, outcome: BorderOutcome) -> str:
    revenue = revenue_seen(context.get("actor"), outcome)
    return "Withheld" if revenue is None else show_eur(revenue)
