"""Users' uploads, as the readers take them."""

from typing import Any

from django.core.files import File

from core.errors import Refused
from core.tables import Source
from core.tables.sources import MAX_FILE_BYTES


def source_of(file: "File[Any]", most_bytes: int = MAX_FILE_BYTES) -> Source:
    name = file.name or "The file"
    if file.size > most_bytes:
        raise Refused(f"It is larger than the limit of {most_bytes >> 20:,} MB.", file=name)
    file.seek(0)
    return Source(name, file.read())
