"""Bulk upload of units: a preview with every fault, then all or nothing."""

from collections import Counter
from dataclasses import asdict, replace
from typing import Any

from django.core.files import File

from core import audit
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import ControlArea, Role
from core.operation import Rows, any_of, field_faults, operation, store
from core.storage import delete_after_commit
from core.tables import Source
from core.tables.columns import key_of
from core.uploads import options_of, source_of
from registry.files.unit_list import LEAVE_OUT, Layout, UnitList, read_units, survey
from registry.models import Fuel, Technology, Unit, UnitImport, UnitVersion
from registry.rules import registration

COLUMN_PREFIX = "column_"
DEFAULTS = ("control_area", "legal_name", "company_number", "network_operator")
_SAMPLE_ROWS = 10


def uploaded_it(actor: Actor, upload: UnitImport) -> bool:
    return actor.acts_as(Role.PROVIDER, upload.provider_id)


def _read(upload: UnitImport, source: Source, faults: Faults, notes: list[str]) -> UnitList:
    choices = upload.choices
    layout = Layout(
        {
            key.removeprefix(COLUMN_PREFIX): heading
            for key, heading in choices.items()
            if key.startswith(COLUMN_PREFIX)
        },
        choices.get("select_by", ""),
        choices.get("starting_with", ""),
        replace(options_of(choices, notes.append), header_row=choices.get("header_row")),
        {(name, key_of(said)): meaning for name, said, meaning in choices.get("words", ())},
        choices.get("leave_out", ""),
    )
    areas = list(ControlArea.objects.all())
    defaults = {field: choices.get(field) for field in DEFAULTS}
    defaults["control_area"] = next(
        (area for area in areas if area.pk == choices.get("control_area")), None
    )
    listed = read_units(source, layout, {area.name: area for area in areas}, defaults, faults)
    own = set(upload.provider.units.exclude(eic="").values_list("eic", flat=True))
    for number, data in zip(listed.table.row_numbers, listed.units, strict=True):
        if data["eic"] in own:
            listed.table.fault(number, "eic", "You have a unit with this EIC already.")
        for fault in field_faults(
            Unit, {key: value for key, value in data.items() if key != "eic"}
        ):
            listed.table.fault(number, fault.field, fault.message)
    return listed


def _source(upload: UnitImport) -> Source:
    with upload.file.open("rb") as stream:
        return Source.from_stream(upload.name, stream)


def _findings(listed: UnitList) -> dict[str, Any]:
    rows = list(zip(listed.table.row_numbers, listed.units, strict=True))
    gaps = [list(registration.gaps(data)) for data in listed.units]
    return {
        "header_row": listed.table.header and listed.table.header.row,
        "complete": gaps.count([]),
        "rows_without_eic": [number for number, data in rows if not data["eic"]],
        "gaps": [
            {"message": fault.message, "rows": count}
            for fault, count in Counter(fault for each in gaps for fault in each).most_common()
        ],
        "left_empty": [
            {"field": field, "said": said, "rows": count}
            for (field, said), count in listed.left_empty.most_common(50)
        ],
        "sample": [
            {"row": number}
            | {key: "" if value is None else str(value) for key, value in data.items()}
            for number, data in rows[:_SAMPLE_ROWS]
        ],
    }


def _preview(upload: UnitImport, source: Source) -> None:
    faults, notes = Faults(), list[str]()
    try:
        listed = _read(upload, source, faults, notes)
        upload.rows, upload.preview = len(listed.units), _findings(listed)
    except Refused as refusal:
        faults.extend(refusal.faults)
        upload.rows, upload.preview = 0, {}
    upload.fault_count = faults.count
    upload.preview |= {"notes": notes, "faults": [asdict(fault) for fault in faults.in_order()]}


def _match(upload: UnitImport, source: Source, header_row: int | None) -> None:
    """Suggest a column for each field, and preview the list so."""
    upload.headings, suggested = survey(source, header_row)
    kept = {
        key: value
        for key, value in upload.choices.items()
        if not key.startswith((COLUMN_PREFIX, "select_by", "starting_with", "header_row"))
    }
    columns = {f"{COLUMN_PREFIX}{field}": heading for field, heading in suggested.items()}
    upload.choices = kept | columns | ({"header_row": header_row} if header_row else {})
    _preview(upload, source)


@operation(by=any_of(Role.PROVIDER))
def upload_list(actor: Actor, *, file: "File[Any]", header_row: int | None = None) -> UnitImport:
    """The words that the provider has matched for its earlier lists hold for this one too."""
    source = source_of(file)
    earlier = actor.party.unit_imports.filter(choices__has_key="words").defer("preview").first()
    upload = UnitImport(
        provider=actor.party,
        name=source.name,
        uploaded_at=actor.now,
        choices={"words": earlier.choices["words"]} if earlier else {},
    )
    _match(upload, source, header_row)
    store(upload, file=file)
    audit.record(actor, upload, "uploaded", "Uploaded, and its columns matched by their headings.")
    return upload


def _require_preview(upload: UnitImport) -> None:
    if upload.state != UnitImport.State.PREVIEW:
        raise Refused("This list has been imported already.")


@operation(by=uploaded_it)
def match_columns(
    actor: Actor, /, upload: UnitImport, *, control_area: ControlArea | None = None, **choices: str
) -> UnitImport:
    _require_preview(upload)
    if bool(choices.get("select_by")) != bool(choices.get("starting_with")):
        raise Refused(
            "To select rows, give both the column and how its cells start.", field="starting_with"
        )
    kept = {key: upload.choices[key] for key in ("header_row", "words") if key in upload.choices}
    area = control_area.pk if control_area else None
    return _read_again(actor, upload, {**kept, **choices, "control_area": area})


def _read_again(actor: Actor, upload: UnitImport, choices: dict[str, Any]) -> UnitImport:
    upload.choices = choices
    _preview(upload, _source(upload))
    audit.record(actor, upload, "matched", "Changed how the list is read.")
    return store(upload)


@operation(by=uploaded_it)
def choose_header(actor: Actor, upload: UnitImport, *, header_row: int) -> UnitImport:
    _require_preview(upload)
    _match(upload, _source(upload), header_row)
    audit.record(actor, upload, "matched", f"Took row {header_row} as the header.")
    return store(upload)


def meanings() -> dict[str, dict[str, str]]:
    """By field: our own words, with their labels."""
    return {
        "technology": dict(Technology.choices),
        "fuel": dict(Fuel.choices),
        "control_area": {name: name for name in ControlArea.objects.values_list("name", flat=True)},
    }


@operation(by=uploaded_it)
def match_words(actor: Actor, upload: UnitImport, *, words: Rows) -> UnitImport:
    """Say what the list's own words mean. One with no meaning is left as it is."""
    _require_preview(upload)
    known, faults = meanings(), Faults()
    matched = [[row["field"], row["word"], row["meaning"]] for row in words if row["meaning"]]
    for name, said, meaning in matched:
        if meaning != LEAVE_OUT and meaning not in known.get(name, ()):
            kind = name.replace("_", " ")
            faults.add(f"“{said}”: “{meaning}” is not a {kind} of firmcap.", field="words")
    faults.raise_if_any()
    return _read_again(actor, upload, upload.choices | {"words": matched})


def _drop_file(upload: UnitImport) -> None:
    delete_after_commit(str(upload.file.name))
    upload.file = ""


@operation(by=uploaded_it, locks="provider")
def import_units(actor: Actor, upload: UnitImport) -> UnitImport:
    """Every unit comes in as a draft, after the list is checked once more."""
    _require_preview(upload)
    faults = Faults()
    listed = _read(upload, _source(upload), faults, [])
    faults.raise_if_any()
    units = Unit.objects.bulk_create(
        (Unit(provider=actor.party, **data) for data in listed.units), batch_size=500
    )
    UnitVersion.objects.bulk_create(
        (UnitVersion(unit=unit, **unit.data) for unit in units), batch_size=500
    )
    audit.record_all(
        audit.event(
            actor,
            unit,
            "drafted",
            f"Imported as a draft from row {number} of {upload}.",
            private=True,
        )
        for number, unit in zip(listed.table.row_numbers, units, strict=True)
    )
    audit.record(actor, upload, "imported", f"Imported {len(units):,} units as drafts.")
    _drop_file(upload)
    return store(upload, state=UnitImport.State.IMPORTED)


@operation(by=uploaded_it)
def discard_list(actor: Actor, upload: UnitImport) -> None:
    _require_preview(upload)
    audit.record(actor, upload.provider, "discarded", f"Discarded the list {upload}.", private=True)
    _drop_file(upload)
    upload.delete()
