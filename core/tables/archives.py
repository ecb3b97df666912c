"""Opening a zip with care. Nothing is unpacked to disk, and what it claims is checked first."""

import os
import re
import struct
import zipfile
from typing import IO

from core.errors import Refused
from core.tables import limits

_END, _END_64 = b"PK\x05\x06", b"PK\x06\x06"
_TAIL_BYTES = 2**16 + 200
_ENTRY_BYTES = 46
_OUTSIDE = re.compile(r"^/|^[A-Za-z]:|(^|/)\.\.(/|$)")


def _directory(stream: IO[bytes]) -> tuple[int, int]:
    """The count and bytes of its entries. `zipfile` would make an object of each before it told."""
    stream.seek(max(stream.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
    tail = stream.read()
    end = tail.rfind(_END)
    if end >= 76 and tail[end - 76 : end - 72] == _END_64:
        return struct.unpack_from("<QQ", tail, end - 44)
    return struct.unpack_from("<HI", tail, end + 10) if 0 <= end <= len(tail) - 22 else (0, 0)


def path_of(entry: zipfile.ZipInfo) -> str:
    return entry.filename.replace("\\", "/")


def open_zip(name: str, stream: IO[bytes], most_entries: int) -> zipfile.ZipFile:
    count, directory_bytes = _directory(stream)
    limits.check_count(
        name, max(count, directory_bytes // (4 * _ENTRY_BYTES)), most_entries, "files"
    )
    packed_bytes = stream.seek(0, os.SEEK_END)
    try:
        archive = zipfile.ZipFile(stream)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise Refused("It is not a zip file, or it is cut short.", file=name) from error
    entries, seen = archive.infolist(), set[str]()
    limits.check_count(name, len(entries), most_entries, "files")
    for entry in entries:
        if _OUTSIDE.search(path := path_of(entry)):
            raise Refused(f"The name “{path[:80]}” leads outside the zip.", file=name)
        if path in seen and not path.endswith("/"):
            raise Refused(f"It holds “{path[:80]}” twice.", file=name)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Refused(f"“{path[:80]}” is packed in an unusual way. Use Deflate.", file=name)
        _check_packing(name, entry.file_size, entry.compress_size)
        seen.add(path)
    _check_packing(name, sum(entry.file_size for entry in entries), packed_bytes)
    return archive


def _check_packing(name: str, size_bytes: int, packed_bytes: int) -> None:
    if size_bytes > max(limits.PACKING_FREE_BYTES, limits.MAX_PACKING * packed_bytes):
        raise Refused(
            f"It unpacks to {size_bytes >> 20:,} MB, which is past the limit of"
            f" {limits.MAX_PACKING} times its packed size.",
            file=name,
        )
