"""Where a system comes from: its own tables, or another tool's model that is converted first."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from adequacy.files.importers import convert_model, model_kind
from adequacy.files.system.settings import settings_path
from adequacy.files.system.tables import locate_tables
from core.tables import Bundle, Options, Stream

_HDF5 = b"\x89HDF\r\n\x1a\n"


@contextmanager
def open_file(stream: Stream) -> Iterator[Bundle]:
    """Open a zip, or a PRAS file as a bundle of one."""
    with stream.open() as file:
        is_named = stream.name.lower().endswith(".pras")
        is_pras = file.read(len(_HDF5)) == _HDF5 or (is_named and not zipfile.is_zipfile(file))
        if not is_pras:
            file.seek(0)
            with Bundle.unzip(stream.name, file) as bundle:
                yield bundle
            return
    yield Bundle(stream.name, [stream.name if is_named else "system.pras"], lambda _: stream)


@contextmanager
def open_path(path: Path) -> Iterator[Bundle]:
    with open_file(Stream.from_path(path)) if path.is_file() else Bundle.open(path) as bundle:
        yield bundle


def tool_of(bundle: Bundle) -> str | None:
    """Name the tool whose model it is, or return None for firmcap's tables. Refuse all else."""
    if not all(map(bundle.locate_table, ("units", "demand"))) and (tool := model_kind(bundle)):
        return tool
    locate_tables(bundle)
    return None


@contextmanager
def as_tables(bundle: Bundle, options: Options) -> Iterator[tuple[Bundle, Options]]:
    """Give the bundle itself or the tables that its model converts to, and how to read them."""
    if not tool_of(bundle):
        yield bundle, options
        return
    with tempfile.TemporaryDirectory() as folder:
        convert_model(bundle, Path(folder), options)
        with Bundle.open(Path(folder)) as converted:
            yield converted, Options(note=options.note)


def copy_with_version(zipped: IO[bytes], rule_version: str, target: IO[bytes]) -> None:
    """Copy a zipped system, and name its rule version there unless it does so itself."""
    shutil.copyfileobj(zipped, target)
    with Bundle.unzip("system.zip", target) as bundle:
        path = settings_path(bundle)
        is_named = path in bundle.paths
    if not is_named:
        with zipfile.ZipFile(target, "a") as archive:
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, f'rule_version = "{rule_version}"\n')
    target.seek(0)
