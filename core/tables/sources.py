"""Where input comes from: one file, or a folder or zip of files. Nothing is unpacked to disk."""

import io
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from core.errors import Refused
from core.tables.archives import open_zip, path_of
from core.tables.limits import MAX_FILE_BYTES, MAX_ZIP_ENTRIES, check_size

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")


@dataclass(frozen=True)
class Source:
    """A file's content, and the name by which its user knows it."""

    name: str
    content: bytes

    @classmethod
    def from_path(cls, path: Path, name: str = "") -> "Source":
        return Stream.from_path(path, name).whole()

    @classmethod
    def from_stream(cls, name: str, stream: IO[bytes]) -> "Source":
        content = stream.read(MAX_FILE_BYTES + 1)
        check_size(name, len(content))
        return cls(name, content)


@dataclass(frozen=True)
class Stream:
    """A file that is opened when it is needed, and may be too long to hold in memory."""

    name: str
    size_bytes: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]

    @classmethod
    def from_path(cls, path: Path, name: str = "") -> "Stream":
        return cls(name or path.name, path.stat().st_size if path.is_file() else 0, _opener(path))

    @classmethod
    def of(cls, source: Source) -> "Stream":
        return cls(source.name, len(source.content), partial(io.BytesIO, source.content))

    def whole(self) -> Source:
        check_size(self.name, self.size_bytes)
        with self.open() as file:
            if self.size_bytes:  # asking for the limit would reserve that much memory
                return Source(self.name, file.read(self.size_bytes + 1))
            return Source.from_stream(self.name, file)


def _opener(path: Path) -> Callable[[], AbstractContextManager[IO[bytes]]]:
    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        try:
            with path.open("rb") as file:
                yield file
        except OSError as error:
            raise Refused(f"It cannot be read: {error.strerror}.", file=str(path)) from error

    return opened


class Bundle:
    """The files of a folder or a zip, by their paths within it."""

    def __init__(self, name: str, paths: Iterable[str], stream: Callable[[str], Stream]) -> None:
        self.name = name
        self.paths = sorted(path for path in paths if not _is_litter(path))
        self.stream = stream

    @classmethod
    def of(cls, name: str, sources: list[Source]) -> "Bundle":
        by_name = {source.name: Stream.of(source) for source in sources}
        return cls(name, by_name, by_name.__getitem__)

    @classmethod
    @contextmanager
    def open(cls, path: Path) -> Iterator["Bundle"]:
        if path.is_dir():
            files = (
                file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file()
            )
            yield cls(str(path), files, lambda name: Stream.from_path(path / name, name))
        elif path.is_file():
            with path.open("rb") as stream, cls.unzip(path.name, stream) as bundle:
                yield bundle
        else:
            raise Refused("There is no such folder or file.", file=str(path))

    @classmethod
    @contextmanager
    def unzip(cls, name: str, stream: IO[bytes]) -> Iterator["Bundle"]:
        with open_zip(name, stream, MAX_ZIP_ENTRIES) as archive:
            entries = {
                path_of(each): each
                for each in archive.infolist()
                if not path_of(each).endswith("/")
            }
            yield cls(name, entries, lambda path: _packed(archive, entries[path], path))

    def read(self, path: str) -> Source:
        return self.stream(path).whole()

    def locate(self, *file_names: str) -> str | None:
        """The shallowest file with one of these names. Two at that depth are refused."""
        found = [path for path in self.paths if _last_part(path).lower() in file_names]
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


def _last_part(path: str) -> str:
    return path.rpartition("/")[2]


def _is_litter(path: str) -> bool:
    """What macOS and Office leave beside users' files."""
    return "__MACOSX/" in path or _last_part(path).startswith(("._", "~$"))


def _packed(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: str) -> Stream:
    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        if entry.flag_bits & 1:
            raise Refused("It is protected by a password. Zip it without one.", file=path)
        try:
            with archive.open(entry) as file:
                yield file
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError) as error:
            raise Refused(f"It cannot be unpacked: {error}.", file=path) from error

    return Stream(path, entry.file_size, opened)


def write_zip(files: Iterable[Stream], target: IO[bytes]) -> None:
    """The same files always give the same bytes, so that a hash can name them."""
    with zipfile.ZipFile(target, "w") as archive:
        for file in files:
            entry = zipfile.ZipInfo(file.name)
            entry.external_attr, entry.file_size = 0o644 << 16, file.size_bytes
            is_packed = file.name.endswith(".parquet")
            entry.compress_type = zipfile.ZIP_STORED if is_packed else zipfile.ZIP_DEFLATED
            with file.open() as content, archive.open(entry, "w") as packed:
                shutil.copyfileobj(content, packed)


def zipped(sources: list[Source]) -> bytes:
    target = io.BytesIO()
    write_zip(map(Stream.of, sources), target)
    return target.getvalue()
