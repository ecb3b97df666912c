"""Restoring a backup into an empty installation, whole or not at all."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from django.apps.registry import Apps
from django.core.exceptions import SuspiciousFileOperation
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import JSONField, Model

from core.backup import layout
from core.errors import Refused
from core.models import Organisation, User
from core.models.bulk import fields_of, insert_rows

_DAMAGED = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, SuspiciousFileOperation)


def _require_empty() -> None:
    for model in (User, Organisation):
        if (
            model._meta.db_table in connection.introspection.table_names()
            and model._base_manager.exists()
        ):
            raise Refused("This database is in use. Restore into an empty one.")


def _schema_of(manifest: dict[str, Any]) -> Apps:
    """The tables as the backup's release had them. They are migrated once its rows are in."""
    executor = MigrationExecutor(connection)
    targets = [tuple(each) for each in manifest["migrations"]]
    if manifest["format"] > layout.FORMAT or not set(targets) <= set(executor.loader.graph.nodes):
        raise Refused("It was made by a later release of firmcap. Upgrade first.")
    for target in targets:
        MigrationExecutor(connection).migrate([target])
    return executor.loader.project_state(targets).apps


def _load(model: type[Model], lines: IO[bytes]) -> None:
    names = json.loads(next(lines))
    fields = [fields_of(model)[name] for name in names]

    def rows() -> Iterator[list[Any]]:
        for row in map(json.loads, lines):
            yield [
                value if value is None or isinstance(field, JSONField) else field.to_python(value)
                for field, value in zip(fields, row, strict=True)
            ]

    insert_rows(model, {}, names, rows(), are_repetitive=False)


def _restore(archive: zipfile.ZipFile, placed: list[str]) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads(archive.read(layout.MANIFEST))
    tables = layout.tables(_schema_of(manifest))
    entries = (each for each in archive.namelist() if each.startswith(layout.FILES))
    for entry in dict.fromkeys(entries):  # a file that was still growing is there twice
        if default_storage.exists(name := entry.removeprefix(layout.FILES)):
            raise Refused(f"The storage holds {name} already. Restore into an empty one.")
        with archive.open(entry) as packed:
            placed.append(name)
            default_storage.save(name, File(packed))
    with transaction.atomic():
        for name, count in manifest["rows"].items():
            with archive.open(name) as lines:
                _load(tables[name], lines)
            if tables[name]._base_manager.count() != count:
                raise Refused(f"{name} does not have the {count:,} rows that were saved.")
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
                cursor.execute(statement)
    return manifest


def restore(backup: IO[bytes]) -> dict[str, Any]:
    _require_empty()
    placed: list[str] = []
    try:
        with zipfile.ZipFile(backup) as archive:
            manifest = _restore(archive, placed)
    except BaseException as error:
        for name in placed:
            default_storage.delete(name)
        if isinstance(error, _DAMAGED):
            raise Refused(f"It is not a whole backup of firmcap: {error}") from error
        if isinstance(error, DatabaseError):
            raise Refused(
                f"The database did not take it, and nothing was restored: {error}"
            ) from error
        raise
    call_command("migrate", verbosity=0)
    return manifest
