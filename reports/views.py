from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.web.listing import paginate, sort
from core.web.middleware import Request
from reports import downloads
from reports.catalogue import report_for, reports_for


@require_safe
def index(request: Request) -> HttpResponse:
    return render(
        request, "reports/index.html", {"title": "Reports", "reports": reports_for(request.actor)}
    )


@require_safe
def report_page(request: Request, slug: str) -> HttpResponse:
    report = report_for(request.actor, slug)
    table = sort(request, downloads.table_of(report, request.actor, request.GET))
    context = {
        "title": report.title,
        "report": report,
        "table": paginate(request, table),
        "filters": downloads.NarrowingForm(request.GET),
    }
    return render(request, "reports/report.html", context)


@require_safe
def report_file(request: Request, slug: str, suffix: str) -> HttpResponseBase:
    return downloads.one_report(request.actor, slug, suffix, request.GET)


@require_safe
def workbook(request: Request) -> HttpResponseBase:
    return downloads.all_reports(request.actor, request.GET)
