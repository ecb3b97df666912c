from django.http import HttpResponseBase

from afrr import lists, serializers
from afrr.doors.setup import OVERSEERS
from afrr.forms import setup as forms
from afrr.models import LimitRise, Withholding, YearlyReport
from afrr.operations import limits, oversight
from afrr.queries import records
from core.actor import Actor
from core.models import Job
from core.resources import CREATE, Action, Download, Resource
from core.tables.writer import Sheet
from core.web.downloads import workbook_file


def _workbook(_actor: Actor, report: YearlyReport) -> HttpResponseBase:
    sheets = [Sheet(each["title"], each["headings"], each["rows"]) for each in report.sections]
    notes = [[each["title"], each["note"]] for each in report.sections] + [
        ["Proposals", report.proposals or "None."]
    ]
    return workbook_file(
        f"afrr {report}", [*sheets, Sheet("Notes and proposals", ["Part", "Text"], notes)]
    )


RISES = Resource(
    LimitRise,
    "afrr/limit-rises",
    "Raised limits",
    records.rises,
    lists.RiseTable,
    serializers.RiseSerializer,
    roles=OVERSEERS,
    intro=(
        "Each day on which a border went above its default limit to meet demand. The regulators are"
        " notified of each."
    ),
    empty="No border has gone above its default. The clearing records it here when one does.",
    search=("border__start__code", "border__end__code"),
    parents=("day", "border"),
    on_one=(
        Action(
            "explain",
            "Explain the shortage",
            limits.explain_rise,
            forms.ExplanationForm,
            done="The regulators are told.",
        ),
    ),
)

WITHHOLDINGS = Resource(
    Withholding,
    "afrr/withholdings",
    "Withholdings",
    records.withholdings,
    lists.WithholdingTable,
    serializers.WithholdingSerializer,
    roles=OVERSEERS,
    intro=(
        "With its regulator's approval, a TSO may keep a zone's accepted bids from the public, for"
        " fear of market abuse. The yearly report lists each."
    ),
    empty="Nothing is withheld. A zone's TSO asks for it here.",
    search=("zone__code", "tso__name"),
    filters=("state", "zone"),
    on_list=(
        Action(
            CREATE,
            "Ask to withhold bids",
            oversight.ask_to_withhold,
            forms.WithholdingForm,
            done="The regulator has been asked.",
        ),
    ),
    on_one=(
        Action(
            "decide",
            "Decide",
            oversight.decide_withholding,
            forms.WithholdingDecisionForm,
            offered=lambda each: each.state != Withholding.State.DECLINED,
        ),
    ),
)

REPORTS = Resource(
    YearlyReport,
    "afrr/reports",
    "Yearly reports",
    records.reports,
    lists.ReportTable,
    serializers.ReportSerializer,
    roles=OVERSEERS,
    intro=(
        "On the forecast, the limits and what was withheld. One is due three months after the"
        " start, and then at least once a year."
    ),
    empty="There is none yet. The market's operator draws one up.",
    on_list=(
        Action(
            "draw-up",
            "Draw up a report",
            oversight.draw_up_report,
            forms.ReportForm,
            done="It is being drawn up.",
            returns=Job,
        ),
    ),
    on_one=(
        Action(
            "send",
            "Send to the regulators",
            oversight.send_report,
            forms.SendReportForm,
            offered=lambda each: not each.sent_at,
            final=True,
        ),
        Download("xlsx", "Download XLSX", _workbook),
    ),
)
