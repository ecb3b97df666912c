from functools import partial

from django.http import FileResponse, HttpResponseBase

from core.actor import Actor
from core.models import Role
from core.resources import CREATE, EDIT, Action, Download, Resource
from core.tables.writer import Sheet
from core.web.downloads import table_file
from registry import lists, serializers
from registry.doors.cases import PARTIES
from registry.files.unit_list import COLUMNS
from registry.forms import imports as forms
from registry.models import Document, Unit, UnitImport
from registry.operations import documents, imports
from registry.queries import units as queries


def _template(suffix: str, _actor: Actor) -> HttpResponseBase:
    return table_file(Sheet("Units", [column.name for column in COLUMNS], []), suffix)


def _own_units(actor: Actor) -> HttpResponseBase:
    names = [column.name for column in COLUMNS]
    own = actor.party.units.select_related("control_area").order_by("pk").iterator(2000)
    return table_file(
        Sheet("Units", names, ([unit.data[name] for name in names] for unit in own)), "xlsx"
    )


def _document(_actor: Actor, document: Document) -> HttpResponseBase:
    """Always as a download of no known type, so that a browser never runs what a user uploaded."""
    return FileResponse(
        document.file.open("rb"),
        as_attachment=True,
        filename=document.name,
        content_type="application/octet-stream",
    )


def _import_page(_actor: Actor, upload: UnitImport) -> dict[str, object]:
    headings = (
        (column.name, upload.choices.get(imports.COLUMN_PREFIX + column.name)) for column in COLUMNS
    )
    return {"matched": list(headings)}


def _in_preview(upload: UnitImport) -> bool:
    return upload.state == UnitImport.State.PREVIEW


IMPORTS = Resource(
    UnitImport,
    "unit-imports",
    "Bulk upload",
    queries.imports,
    lists.ImportTable,
    serializers.ImportSerializer,
    roles=(Role.PROVIDER,),
    intro=(
        "Register many units from a spreadsheet. You see how it was understood before anything"
        " counts."
    ),
    empty="No list yet. Fill in the template, or upload a list that you have.",
    search=("name",),
    filters=("state",),
    context=_import_page,
    on_list=(
        Action(
            CREATE,
            "Upload a list of units",
            imports.upload_list,
            forms.ListForm,
            intro="Nothing is registered until you have seen the preview.",
            done="This is how the list was understood.",
            common=True,
        ),
        Download("template-xlsx", "Template, XLSX", partial(_template, "xlsx")),
        Download("own-units", "Your units in that layout", _own_units),
        Download("template-csv", "Template, CSV", partial(_template, "csv")),
    ),
    on_one=(
        Action(
            "import",
            "Import the units",
            imports.import_units,
            intro="All of them come in as drafts, or none does.",
            done="The units are in, as drafts.",
            offered=lambda upload: _in_preview(upload) and not upload.fault_count,
        ),
        Action(
            EDIT,
            "Match columns and rows",
            imports.match_columns,
            forms.MatchingForm,
            done="This is how the list is understood now.",
            is_next=lambda upload: bool(upload.fault_count),
            offered=_in_preview,
        ),
        Action(
            "words",
            "Match its words",
            imports.match_words,
            forms.WordsForm,
            intro="Say once what a word of the list means, and it holds for every row that has it.",
            done="This is how the list is understood now.",
            offered=_in_preview,
        ),
        Action(
            "header",
            "Choose the header row",
            imports.choose_header,
            forms.HeaderForm,
            intro="The columns are then matched again.",
            done="This is how the list is understood now.",
            offered=_in_preview,
        ),
        Action(
            "discard",
            "Discard the list",
            imports.discard_list,
            done="The list is discarded.",
            offered=_in_preview,
            returns_nothing=True,
            final=True,
        ),
    ),
)

DOCUMENTS = Resource(
    Document,
    "documents",
    "Documents",
    queries.documents,
    lists.DocumentTable,
    serializers.DocumentSerializer,
    roles=PARTIES,
    intro="What providers have attached to their units.",
    empty="No document yet. A provider attaches one on a unit's page.",
    search=("title", "name", "unit__name"),
    parents=("unit",),
    in_menu=False,
    on_one=(
        Download("download", "Download", _document),
        Action("rename", "Rename", documents.rename, forms.TitleForm),
        Action(
            "remove",
            "Remove the document",
            documents.remove,
            done="The document is removed.",
            offered=lambda document: document.unit.state == Unit.State.DRAFT,
            returns_nothing=True,
            final=True,
        ),
    ),
)
