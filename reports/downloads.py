"""A report as a file, the same from a page and from the API."""

from django import forms
from django.http import HttpResponseBase, QueryDict

from core.actor import Actor
from core.errors import Refused
from core.web.downloads import table_file, workbook_file
from core.web.listing import sheet_of
from registry.models import DeliveryPeriod
from reports.catalogue import report_for, reports_for


class PeriodForm(forms.Form):
    period = forms.ModelChoiceField(
        DeliveryPeriod.objects.select_related("mechanism"),
        required=False,
        empty_label="All",
        label="Delivery period",
    )


def period_in(query: QueryDict) -> DeliveryPeriod | None:
    form = PeriodForm(query)
    if not form.is_valid():
        raise Refused("There is no such delivery period.", field="period")
    period: DeliveryPeriod | None = form.cleaned_data["period"]
    return period


def one_report(actor: Actor, slug: str, suffix: str, query: QueryDict) -> HttpResponseBase:
    report = report_for(actor, slug)
    return table_file(sheet_of(report.title, report.table_for(actor, period_in(query))), suffix)


def all_reports(actor: Actor, query: QueryDict) -> HttpResponseBase:
    period = period_in(query)
    sheets = [
        sheet_of(report.title, report.table_for(actor, period)) for report in reports_for(actor)
    ]
    return workbook_file(f"firmcap reports {actor.today}", sheets)
