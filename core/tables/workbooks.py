"""XLSX, XLS and ODS, read in a process of its own.

A few bytes can describe a sheet of billions of cells, and the parser then aborts its whole process.
"""

import io
import pickle
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from weakref import WeakKeyDictionary

from core.errors import Refused
from core.tables import limits
from core.tables.archives import open_zip
from core.tables.sources import Source

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
Sheets = dict[str, list[Sequence[object]]]
_READ = WeakKeyDictionary[Source, Sheets]()  # a header is looked for more than once


def sheets_of(source: Source) -> Sheets:
    if source not in _READ:
        _READ[source] = _read(source)
    return _READ[source]


def _read(source: Source) -> Sheets:
    if not source.content.startswith(OLD_EXCEL):
        with open_zip(
            source.name, io.BytesIO(source.content), limits.MAX_WORKBOOK_ENTRIES
        ) as archive:
            limits.check_size(source.name, sum(entry.file_size for entry in archive.infolist()))
    script = Path(__file__).with_name("workbook_process.py")
    command = [
        sys.executable,
        "-P",
        str(script),
        str(limits.WORKBOOK_MEMORY_BYTES),
        str(limits.MAX_CELLS),
    ]
    try:
        done = subprocess.run(  # noqa: S603
            command,
            input=source.content,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        raise Refused(
            f"Reading it took more than the limit of {limits.WORKBOOK_SECONDS} seconds.",
            file=source.name,
        ) from error
    found: Sheets | str | None = None if done.returncode else pickle.loads(done.stdout)  # noqa: S301  (our own process wrote it)
    if isinstance(found, dict):
        return found
    too_large = (
        f"Its sheets span more than the limit of {limits.MAX_CELLS:,} cells, or it is damaged. Look"
        " for a stray cell far from the table."
    )
    raise Refused(
        f"It is not a readable workbook: {found}." if found else too_large, file=source.name
    )
