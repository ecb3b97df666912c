"""Showing what an upload would do, and keeping its files until the user confirms it."""

import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from django.core import signing
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction

from core.actor import Actor
from core.errors import Fault, Refused
from core.models import Job
from core.tables.preview import Reading

if TYPE_CHECKING:
    from core.resources import Action

KEPT_FOR = timedelta(hours=2)
_FOLDER = "previews"


@dataclass(frozen=True)
class Preview:
    """If it `is_rehearsed`, `faults` are all that the action itself would find."""

    readings: list[Reading]
    faults: list[Fault]
    is_rehearsed: bool


def preview_of(
    door: "Action", actor: Actor, targets: tuple[Any, ...], values: Mapping[str, Any]
) -> Preview:
    """The action is run and rolled back, unless it would only start a job."""
    assert door.preview
    readings, is_rehearsed = list[Reading](), door.returns is not Job
    try:
        readings += door.preview(values)
        faults = [fault for each in readings for fault in each.faults]
        if is_rehearsed:
            with transaction.atomic():
                result = door.operation(actor, *targets, **values)
                faults, readings = (
                    list(getattr(result, "faults", ())),
                    [*door.rehearsal(result), *readings],
                )
                transaction.set_rollback(True)
    except Refused as refusal:
        faults = refusal.faults
    return Preview(readings, faults, is_rehearsed)


class KeptFiles:
    """A browser cannot send a file twice, so the form carries a signed ticket for it."""

    def __init__(self, ticket: str, owner: str) -> None:
        self._signer, self._stored = (
            signing.TimestampSigner(salt=f"preview {owner}"),
            dict[str, list[str]](),
        )
        with suppress(signing.BadSignature):
            self._stored = self._signer.unsign_object(ticket, max_age=KEPT_FOR)

    def opened(self) -> dict[str, "File[Any]"]:
        return {
            field: File(default_storage.open(stored), name)
            for field, (name, stored) in self._stored.items()
            if default_storage.exists(stored)
        }

    def keep(self, files: Mapping[str, Any]) -> None:
        for field, file in files.items():
            if field in self._stored:
                default_storage.delete(self._stored[field][1])
            self._stored[field] = [
                file.name,
                default_storage.save(f"{_FOLDER}/{uuid.uuid4()}", file),
            ]

    def drop(self) -> None:
        for _, stored in self._stored.values():
            default_storage.delete(stored)

    @property
    def names(self) -> dict[str, str]:
        return {field: name for field, (name, _) in self._stored.items()}

    @property
    def ticket(self) -> str:
        return self._signer.sign_object(self._stored)


def forget_unconfirmed(now: datetime) -> None:
    with suppress(FileNotFoundError):
        for name in default_storage.listdir(_FOLDER)[1]:
            if default_storage.get_modified_time(stored := f"{_FOLDER}/{name}") < now - KEPT_FOR:
                default_storage.delete(stored)
