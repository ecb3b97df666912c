from datetime import datetime
from decimal import Decimal
from typing import Any

from core.actor import Actor
from core.models import Job, Role
from core.resources import Action, Resource, as_tables
from core.tables.writer import Sheet
from settlement import lists, serializers
from settlement.forms.checks import OutageFileForm
from settlement.models import OutageFile
from settlement.operations import outages
from settlement.queries.checks import outage_files

_ROWS_SHOWN = 300


def _rows(file: OutageFile) -> list[list[Any]]:
    """Those with the least MW come first, and those with no proposal last."""
    rows = [
        [
            *(each["cmu"], each["mechanism"], datetime.fromisoformat(each["hour"])),
            *(each["available_mw"] and Decimal(each["available_mw"]), each["why"]),
        ]
        for each in file.proposals
    ]
    return sorted(rows, key=lambda row: (row[3] is None, row[4] == "No message.", row[3] or 0))


def _page(_actor: Actor, file: OutageFile) -> dict[str, Any]:
    rows = _rows(file)
    return {"rows": rows[:_ROWS_SHOWN], "count": len(rows), "open": len(rows) - file.proposed_count}


def _sheet(file: OutageFile) -> Sheet:
    return Sheet(
        "Proposed results", ["CMU", "Mechanism", "Hour", "Available (MW)", "Why"], _rows(file)
    )


def _is_open(file: OutageFile) -> bool:
    return file.state == OutageFile.State.PROPOSED


OUTAGE_FILES = Resource(
    OutageFile,
    "outage-files",
    "Outage messages",
    outage_files,
    lists.OutageFileTable,
    serializers.OutageFileSerializer,
    roles=(Role.TSO, Role.NRA),
    intro=(
        "From ENTSO-E's unavailability documents, firmcap proposes results for the checks that are"
        " open. They count once the TSO has confirmed them."
    ),
    empty="No file yet. A TSO uploads its export from the Transparency Platform.",
    search=("name",),
    filters=("state",),
    context=_page,
    detail_serializer=serializers.OutageFileDetailSerializer,
    on_list=(
        Action(
            "upload",
            "Upload outage messages",
            outages.upload_outages,
            OutageFileForm,
            intro="Only the latest revision of a message counts, and a cancelled one does not.",
            done="The messages are being read. Nothing is stored until you confirm it.",
            returns=Job,
            common=True,
        ),
    ),
    on_one=(
        Action(
            "confirm",
            "Confirm the results",
            outages.confirm_proposals,
            intro="To give a check another result, report that first. It then stays.",
            done="The results are stored.",
            offered=lambda file: _is_open(file) and file.proposed_count > 0,
        ),
        Action("discard", "Discard them", outages.discard_proposals, offered=_is_open, final=True),
        *as_tables(_sheet),
    ),
)
