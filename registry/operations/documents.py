"""Documents that support a registration."""

import hashlib
from typing import Any

from django.core.files import File

from core import audit, inbox, references
from core.actor import Actor
from core.errors import Refused
from core.operation import operation, store
from core.storage import delete_after_commit
from registry.models import Document, Unit
from registry.operations.units import provides

LARGEST_BYTES = 25 * 2**20
MOST_PER_UNIT = 100


@operation(by=provides)
def attach(actor: Actor, unit: Unit, *, title: str, file: "File[Any]") -> Document:
    if file.size > LARGEST_BYTES:
        raise Refused(f"It is larger than the limit of {LARGEST_BYTES >> 20} MB.", field="file")
    if unit.documents.count() >= MOST_PER_UNIT:
        raise Refused(f"A unit has at most {MOST_PER_UNIT} documents.", field="file")
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    document = store(
        Document(unit=unit, title=title, name=(file.name or "document")[-255:], file=file),
        size_bytes=file.size,
        sha256=digest.hexdigest(),
        uploaded_at=actor.now,
    )
    is_draft = unit.state == Unit.State.DRAFT
    audit.record(actor, unit, "attached", f"Attached the document “{title}”.", private=is_draft)
    if unit.control_area and not is_draft:
        inbox.notify(
            actor, [unit.control_area.tso], f"{unit} has a new document: {title}", about=document
        )
    return document


@operation(by=lambda actor, document: provides(actor, document.unit), locks="unit")
def remove(actor: Actor, document: Document) -> None:
    if document.unit.state != Unit.State.DRAFT:
        raise Refused("Once a unit has been submitted, its documents stay on record.")
    audit.record(
        actor, document.unit, "detached", f"Removed the document “{document}”.", private=True
    )
    delete_after_commit(str(document.file.name))
    document.delete()


@operation(by=lambda actor, document: provides(actor, document.unit))
def rename(actor: Actor, document: Document, *, title: str) -> Document:
    references.rename(actor, document, title, "title")
    return document
