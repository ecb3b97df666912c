"""Bulk upload of units: a preview with every fault, then all or nothing."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from django.core.files import File

from core import audit
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import ControlArea, Role
from core.operation import any_of, field_faults, operation, store
from core.storage import delete_after_commit
from core.tables import Source
from core.uploads import options_of, source_of
from registry.files.unit_list import Layout, UnitList, read_units, survey
from registry.models import Unit, UnitImport, UnitVersion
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
        options_of(choices, notes.append),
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


@operation(by=any_of(Role.PROVIDER))
def upload_list(actor: Actor, *, file: "File[Any]") -> UnitImport:
    source = source_of(file)
    headings, suggested = survey(source)
    choices = {f"{COLUMN_PREFIX}{field}": heading for field, heading in suggested.items()}
    upload = UnitImport(
        provider=actor.party,
        name=source.name,
        uploaded_at=actor.now,
        headings=headings,
        choices=choices,
    )
    _preview(upload, source)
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
    upload.choices = {**choices, "control_area": control_area.pk if control_area else None}
    _preview(upload, _source(upload))
    audit.record(actor, upload, "matched", "Changed how the list is read.")
    return store(upload)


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
