"""A report as a file, the same from a page and from the API."""

from django import forms
from django.http import HttpResponseBase, QueryDict
from django_tables2 import Table

from core.actor import Actor
from core.errors import Refused
from core.web.downloads import table_file, workbook_file
from core.web.forms import faults_in
from core.web.listing import sheet_of
from registry.models import DeliveryPeriod
from reports.catalogue import Report, report_for, reports_for


class NarrowingForm(forms.Form):
    q = forms.CharField(label="Search", required=False)
    period = forms.ModelChoiceField(
        DeliveryPeriod.objects.select_related("mechanism"),
        required=False,
        empty_label="Any",
        label="Delivery period",
        error_messages={"invalid_choice": "There is no such delivery period."},
    )


def table_of(report: Report, actor: Actor, query: QueryDict) -> Table:
    if not (form := NarrowingForm(query)).is_valid():
        raise Refused(faults_in(form))
    return report.table_for(actor, form.cleaned_data["period"], form.cleaned_data["q"])


def one_report(actor: Actor, slug: str, suffix: str, query: QueryDict) -> HttpResponseBase:
    report = report_for(actor, slug)
    return table_file(sheet_of(report.title, table_of(report, actor, query)), suffix)


def all_reports(actor: Actor, query: QueryDict) -> HttpResponseBase:
    sheets = [sheet_of(each.title, table_of(each, actor, query)) for each in reports_for(actor)]
    return workbook_file(f"firmcap reports {actor.today}", sheets)
