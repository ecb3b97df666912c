"""Run by `workbooks`: a workbook on stdin, and on stdout its cells, or why it is unreadable.

It imports nothing of firmcap, so that it starts at once.
"""

import io
import pickle
import re
import resource
import sys
import zipfile
import zlib
from contextlib import suppress
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

_NUMBER_CELL = re.compile(rb'<c (r="\w+") s="(\d+)"(?: t="n")?><v>(\d+)</v>')


def _padding(styles: bytes) -> dict[bytes, int]:
    """By style, the digits to which a format such as 000000 pads a number."""
    tags = re.findall(rb"<numFmt [^>]*>", styles)
    widths = {
        found[1]: len(zeros[1])
        for tag in tags
        if (zeros := re.search(rb'formatCode="(00+)"', tag))
        and (found := re.search(rb'numFmtId="(\d+)"', tag))
    }
    listed = re.findall(
        rb'<xf [^>]*?numFmtId="(\d+)"', styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0]
    )
    return {str(at).encode(): widths[each] for at, each in enumerate(listed) if each in widths}


def _as_shown(content: bytes) -> bytes:
    """The parser would take an XLSX's #REF! for an empty cell, and its 000042 for 42."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = archive.namelist()
    padding = _padding(archive.read("xl/styles.xml")) if "xl/styles.xml" in names else {}

    def padded(cell: re.Match[bytes]) -> bytes:
        if cell[2] not in padding:
            return cell[0]
        return b'<c %s t="str"><v>%s</v>' % (cell[1], cell[3].zfill(padding[cell[2]]))

    with zipfile.ZipFile(target := io.BytesIO(), "w") as copy:
        for name in names:
            part = archive.read(name)
            if name.startswith("xl/worksheets/"):
                if b' t="e"' in part:
                    part = re.sub(rb'(<c [^>]*?) t="e"', rb'\1 t="str"', part)
                if padding:
                    part = _NUMBER_CELL.sub(padded, part)
            copy.writestr(name, part)
    return target.getvalue()


def read(content: bytes, most_cells: int) -> dict[str, Any] | str | None:
    """Its visible sheets; or why it is unreadable; or None if it has too many cells."""
    sheets, cells = {}, 0
    try:
        workbook = CalamineWorkbook.from_filelike(
            io.BytesIO(_as_shown(content) if content.startswith(b"PK") else content)
        )
        listed = workbook.sheets_metadata
        for name in (each.name for each in listed if each.visible == SheetVisibleEnum.Visible):
            sheet = workbook.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            if (cells := cells + (last_row + 1) * (last_column + 1)) > most_cells:
                return None
            sheets[name] = sheet.to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        return None if "limit exceeded" in str(error) else str(error)
    return sheets


if __name__ == "__main__":
    most_bytes, most = map(int, sys.argv[1:])
    for limit, value in ((resource.RLIMIT_AS, most_bytes), (resource.RLIMIT_CORE, 0)):
        with suppress(ValueError, OSError):  # a lower one is in force, or the system has none
            resource.setrlimit(limit, (value, value))
    pickle.dump(read(sys.stdin.buffer.read(), most), sys.stdout.buffer)
