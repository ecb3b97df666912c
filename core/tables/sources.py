"""Where input comes from: one file, or a folder or zip of files. Nothing is unpacked to disk."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from core.errors import Refused

MAX_FILE_BYTES = 256 * 2**20
MAX_ZIP_ENTRIES = 2_000_000
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet")


def check_size(name: str, size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise Refused(f"It is larger than the limit of {MAX_FILE_BYTES >> 20} MB.", file=name)


@dataclass(frozen=True)
class Source:
    """A file's content, and the name by which its user knows it."""

    name: str
    content: bytes

    @classmethod
    def from_path(cls, path: Path, name: str = "") -> "Source":
        try:
            with path.open("rb") as file:
                return cls.from_stream(name or path.name, file)
        except OSError as error:
            raise Refused(f"It cannot be read: {error.strerror}.", file=str(path)) from error

    @classmethod
    def from_stream(cls, name: str, stream: IO[bytes]) -> "Source":
        content = stream.read(MAX_FILE_BYTES + 1)
        check_size(name, len(content))
        return cls(name, content)


class Bundle:
    """The files of a folder or a zip, by their paths within it."""

    def __init__(self, name: str, paths: list[str], read: Callable[[str], Source]) -> None:
        self.name = name
        self.paths = sorted(path for path in paths if not _is_litter(path))
        self.read = read

    @classmethod
    def of(cls, name: str, sources: list[Source]) -> "Bundle":
        by_name = {source.name: source for source in sources}
        return cls(name, list(by_name), by_name.__getitem__)

    @classmethod
    @contextmanager
    def open(cls, path: Path) -> Iterator["Bundle"]:
        if path.is_dir():
            files = [
                file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file()
            ]
            yield cls(str(path), files, lambda name: Source.from_path(path / name, name))
        elif path.is_file():
            with path.open("rb") as stream, cls.unzip(path.name, stream) as bundle:
                yield bundle
        else:
            raise Refused("There is no such folder or file.", file=str(path))

    @classmethod
    @contextmanager
    def unzip(cls, name: str, stream: IO[bytes]) -> Iterator["Bundle"]:
        try:
            archive = zipfile.ZipFile(stream)
        except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
            raise Refused("It is not a zip file, or it is cut short.", file=name) from error
        with archive:
            if len(archive.infolist()) > MAX_ZIP_ENTRIES:
                raise Refused(f"It holds more than {MAX_ZIP_ENTRIES:,} files.", file=name)
            entries = {
                entry.filename.replace("\\", "/"): entry
                for entry in archive.infolist()
                if not entry.filename.endswith(("/", "\\"))
            }
            yield cls(name, list(entries), lambda path: _unpack(archive, entries[path], path))

    def locate(self, *file_names: str) -> str | None:
        """The shallowest file with one of these names. Two at that depth are refused."""
        found = [path for path in self.paths if PurePosixPath(path).name.lower() in file_names]
        depth = min((path.count("/") for path in found), default=0)
        found = [path for path in found if path.count("/") == depth]
        if len(found) > 1:
            raise Refused(f"It holds {' and '.join(found)}. Keep only one.", file=self.name)
        return found[0] if found else None

    def locate_table(self, stem: str) -> str | None:
        return self.locate(*(stem + suffix for suffix in TABLE_SUFFIXES))

    def table(self, stem: str) -> Source | None:
        path = self.locate_table(stem)
        return self.read(path) if path else None


def _is_litter(path: str) -> bool:
    """What macOS and Office leave beside users' files."""
    return "__MACOSX/" in path or PurePosixPath(path).name.startswith(("._", "~$"))


def _unpack(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: str) -> Source:
    check_size(path, entry.file_size)
    if entry.flag_bits & 1:
        raise Refused("It is protected by a password. Zip it without one.", file=path)
    try:
        with archive.open(entry) as stream:
            return Source(path, stream.read(entry.file_size + 1))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError) as error:
        raise Refused(f"It cannot be unpacked: {error}.", file=path) from error


def zipped(sources: list[Source]) -> bytes:
    """The same files always give the same bytes, so that a hash can name them."""
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w") as archive:
        for source in sources:
            entry = zipfile.ZipInfo(source.name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, source.content, zipfile.ZIP_DEFLATED)
    return target.getvalue()
