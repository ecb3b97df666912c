"""What no file may exceed. All are far above real use, and are checked before the costly work."""

from core.errors import Refused

MAX_FILE_BYTES = 256 * 2**20
MAX_STREAM_BYTES = 32 * 2**30
MAX_XML_BYTES = 64 * 2**20
MAX_XML_TAGS = 4_000_000
MAX_XML_DEPTH = 256  # libxml2's own
MAX_TOML_BYTES = 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
MAX_LINE_CHARACTERS = 2**20
MAX_ZIP_ENTRIES = 1_000_000
MAX_WORKBOOK_ENTRIES = 10_000
MAX_PACKING = 200  # times its packed size; tables reach about 30
PACKING_FREE_BYTES = 32 * 2**20
WORKBOOK_MEMORY_BYTES = 1536 * 2**20
WORKBOOK_SECONDS = 120


def check_size(name: str, size_bytes: int, most_bytes: int = MAX_FILE_BYTES) -> None:
    if size_bytes > most_bytes:
        raise Refused(f"It is larger than the limit of {most_bytes >> 20:,} MB.", file=name)


def too_many(name: str, most: int, things: str) -> Refused:
    return Refused(f"It has more than the limit of {most:,} {things}.", file=name)


def check_count(name: str, count: int, most: int, things: str) -> None:
    if count > most:
        raise too_many(name, most, things)
