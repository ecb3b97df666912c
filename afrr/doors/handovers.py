"""The pages and API of handovers and releases."""

from typing import Any

from django.http import HttpResponseBase
from django_tables2 import Table

from afrr import lists, serializers
from afrr.doors.messages import xml_file
from afrr.doors.publications import publication_named
from afrr.doors.setup import OVERSEERS
from afrr.forms.afterwards import ReleaseForm
from afrr.models import Handover, Release
from afrr.operations.handovers import release_capacity, withdraw_release
from afrr.queries import handovers
from core.actor import Actor
from core.resources import Action, Download, Resource, as_tables
from core.tables.writer import Sheet
from core.web.forms import ReasonForm
from core.web.listing import sheet_of


def _name(handover: Handover) -> str:
    return f"afrr handover {handover.day.day} {handover.border} revision {handover.revision}"


def _table(handover: Handover, exclude: tuple[str, ...] = ()) -> Table:
    rows = handovers.rows([handover.day], handover.border)
    return publication_named("handover").table_of(rows, exclude)


def _sheet(handover: Handover) -> Sheet:
    return sheet_of(_name(handover), _table(handover))


def _document(_actor: Actor, handover: Handover) -> HttpResponseBase:
    return xml_file(_name(handover), handovers.document(handover))


def _page(_actor: Actor, handover: Handover) -> dict[str, Any]:
    return {"by_mtu": _table(handover, ("day", "from", "to", "revision"))}


HANDOVERS = Resource(
    Handover,
    "afrr/handovers",
    "Handovers",
    handovers.handovers,
    lists.HandoverTable,
    serializers.HandoverSerializer,
    detail_serializer=serializers.HandoverDetailSerializer,
    roles=OVERSEERS,
    intro="The capacity that each border keeps for the activation of aFRR, and for nothing else.",
    empty="Each border gets one when a day is cleared.",
    search=("border__start__code", "border__end__code"),
    filters=("day__day",),
    parents=("day", "border"),
    context=_page,
    on_one=(
        Action(
            "release",
            "Release capacity",
            release_capacity,
            ReleaseForm,
            offered=lambda each: each.highest_mw > 0,
            returns=Release,
            intro=(
                "Activation can no longer count on it, and other exchanges of energy may use it."
                " The day's payments stand."
            ),
            done="The handover has a new revision, and the border's TSOs are told.",
        ),
        Download("document", "Download CIM XML", _document),
        *as_tables(_sheet),
    ),
)

RELEASES = Resource(
    Release,
    "afrr/releases",
    "Releases",
    handovers.releases,
    lists.ReleaseTable,
    serializers.ReleaseSerializer,
    roles=OVERSEERS,
    intro="Allocated capacity that aFRR has given up.",
    empty="There is none. A border's TSO or the operator records one on a handover's page.",
    search=("handover__border__start__code", "handover__border__end__code", "reason"),
    parents=("handover",),
    in_menu=False,
    on_one=(
        Action(
            "withdraw",
            "Withdraw",
            withdraw_release,
            ReasonForm,
            offered=lambda each: not each.is_withdrawn,
            intro="The capacity goes back to aFRR. Make sure that nobody else counts on it.",
            final=True,
        ),
    ),
)
