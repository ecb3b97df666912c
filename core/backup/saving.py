"""Backing up a running installation. It holds up no writer."""

import json
import shutil
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from typing import IO, Any

from django.apps import apps
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model

from core.audit import chain
from core.backup import layout
from core.errors import Refused
from core.models.bulk import fields_of
from core.models.snapshot import snapshot


def _stored_names(folder: str = "") -> Iterator[str]:
    folders, names = default_storage.listdir(folder)
    yield from (folder + name for name in names)
    for each in folders:
        if folder + each != "previews":
            yield from _stored_names(f"{folder}{each}/")


def _copy_files(archive: zipfile.ZipFile, done: dict[str, int]) -> None:
    for name in _stored_names():
        # One may be deleted meanwhile, or still be growing.
        with suppress(FileNotFoundError):
            if done.get(name) != default_storage.size(name):
                with (
                    default_storage.open(name) as file,
                    archive.open(layout.FILES + name, "w", force_zip64=True) as packed,
                ):
                    shutil.copyfileobj(file, packed)
                    done[name] = file.tell()


def _write_table(model: type[Model], target: IO[bytes]) -> int:
    """A line of its columns' names, then one for each row. Returns the number of rows."""
    columns, count = list(fields_of(model)), 0
    target.write(json.dumps(columns).encode() + b"\n")
    for row in model._base_manager.order_by("pk").values_list(*columns).iterator(500):
        target.write(json.dumps(row, default=layout.as_json).encode() + b"\n")
        count += 1
    return count


def save(
    target: IO[bytes],
    now: datetime,
    progress: Callable[[float, str], None] = lambda _done, _step: None,
) -> dict[str, Any]:
    """Files are copied before and after the snapshot begins, so that none is missed."""
    executor, files, counts = MigrationExecutor(connection), dict[str, int](), {}
    if executor.migration_plan(migrations := executor.loader.graph.leaf_nodes()):
        raise Refused(
            "The database is not migrated. Back it up with the release that it was last used with."
        )
    chain.link_new_events()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        _copy_files(archive, files)
        with snapshot():
            anchor = str(chain.head())
            _copy_files(archive, files)
            tables = layout.tables(apps)
            for done, (name, model) in enumerate(tables.items()):
                progress(done / len(tables), f"Saving {model._meta.verbose_name_plural}")
                with archive.open(name, "w", force_zip64=True) as packed:
                    counts[name] = _write_table(model, packed)
        manifest = {
            "format": layout.FORMAT,
            "made_at": now.isoformat(),
            "migrations": migrations,
            "rows": counts,
            "files": len(files),
            "audit_anchor": anchor,
        }
        archive.writestr(layout.MANIFEST, json.dumps(manifest, indent=1))
    return manifest
