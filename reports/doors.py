from django.urls import path

from core.models import Role
from core.sections import Link, Section
from reports import api as endpoints
from reports import views
from reports.catalogue import REPORTS

_READERS = tuple({role for report in REPORTS for role in report.roles})

SECTION = Section(
    "Reports",
    links=(Link("Reports", "reports", _READERS),),
    shortcuts=(
        Link("Read the reports", "reports", _READERS),
        Link("Download all reports as a workbook", "reports-workbook", (Role.NRA, Role.ACER)),
    ),
)

pages = [
    path("reports/", views.index, name="reports"),
    path("reports/all.xlsx", views.workbook, name="reports-workbook"),
    path("reports/<slug:slug>/", views.report_page, name="report"),
    path("reports/<slug:slug>.<slug:suffix>", views.report_file, name="report-file"),
]
api = [
    path("reports/", endpoints.Index.as_view(), name="reports"),
    path("reports/all.xlsx", endpoints.Workbook.as_view(), name="reports-workbook"),
    path("reports/<slug:slug>/", endpoints.Rows.as_view(), name="report"),
    path("reports/<slug:slug>.<slug:suffix>", endpoints.File.as_view(), name="report-file"),
]
