from collections.abc import Iterator
from typing import Any

from django.http import Http404, HttpResponseBase

from core.actor import Actor
from core.models import Role
from core.resources import CREATE, Action, Download, Resource
from core.tables.writer import Sheet
from core.web.downloads import workbook_file
from registry import lists, serializers
from registry.files.move import headings, template
from registry.forms.imports import MoveForm, StopForm
from registry.jobs import tables_of
from registry.models import Move
from registry.operations import moves
from registry.queries import units as queries
from registry.queries.export import export_sheets

State = Move.State


def _page(actor: Actor, move: Move) -> dict[str, Any]:
    is_own_job = move.job and move.job.organisation_id == actor.party.pk
    return {
        "job": move.job if is_own_job or move.is_busy else None,
        "parts": move.parts_for(actor.party),
        "is_due": move.awaits(actor.party) and not move.is_busy,
        "waits_for": [part["party"] for part in move.parts_due()],
    }


def _own_rows(actor: Actor, move: Move) -> Iterator[Sheet]:
    is_uploader = move.organisation == actor.party
    parts = [part for part in move.parts if is_uploader or part["party_id"] == actor.party.pk]
    for name, table in tables_of(move)[0].items():
        if numbers := {number for part in parts for number in part["rows"].get(name, ())}:
            rows = ([row.number, *row.values.values()] for row in table if row.number in numbers)
            yield Sheet(name, ["row", *headings(name)], rows)


def _download_own_rows(actor: Actor, move: Move) -> HttpResponseBase:
    if not (move.file and move.parts):
        raise Http404
    return workbook_file(f"Your rows of {move}", _own_rows(actor, move))


MOVES = Resource(
    Move,
    "moves",
    "Moving in",
    queries.moves,
    lists.MoveTable,
    serializers.MoveSerializer,
    roles=(*moves.MOVERS, Role.NRA),
    intro=(
        "One workbook brings in zones, organisations, units, CMUs, prequalifications and running"
        " contracts. The registry operator uploads for everyone, and each TSO and operator then"
        " confirms its own part. Others upload only what is their own."
    ),
    empty="No workbook yet. Fill in the template, or take the export of another installation.",
    search=("name",),
    context=_page,
    on_list=(
        Action(
            CREATE,
            "Upload a workbook",
            moves.upload_move,
            MoveForm,
            intro="You see every fault, and who must confirm what, before anything is stored.",
            done="",
        ),
        Download("template", "Template", lambda _actor: workbook_file("Moving in", template())),
        Download(
            "registry",
            "Export the registry",
            lambda actor: workbook_file("Registry", export_sheets(actor)),
        ),
    ),
    on_one=(
        Action(
            "confirm",
            "Confirm your part",
            moves.confirm_move,
            done="",
            offered=lambda _move: False,  # its page has the button, for the party that is due
        ),
        Download(
            "rows",
            "Your rows, as understood",
            _download_own_rows,
            offered=lambda move: bool(move.file and move.parts),
        ),
        Action(
            "discard",
            "Stop it",
            moves.stop_move,
            StopForm,
            intro="What has come in stays. A corrected workbook then brings in only the rest.",
            offered=lambda move: move.state in (State.PREVIEW, State.BEGUN) and not move.is_busy,
            final=True,
        ),
    ),
)
