"""Writing tables as CSV and XLSX, row by row. Users' text never becomes a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import IO, Any

from core.tables.formulas import guard, looks_guarded

_CHUNK_CHARACTERS = 32_768
_ROWS_PER_SHEET = 1_048_575
_CELL_CHARACTERS = 32_767
_CUT = " [Cut here: a cell holds no more. CSV and the API have the whole text.]"


@dataclass(frozen=True)
class Sheet:
    title: str
    headings: Sequence[str]
    rows: Iterable[Sequence[object]]


def csv_chunks(sheet: Sheet) -> Iterator[bytes]:
    buffer = io.StringIO()
    buffer.write("\ufeff")  # without the mark, Excel misreads accents
    writer = csv.writer(buffer)
    writer.writerow(map(_csv_cell, sheet.headings))
    for row in sheet.rows:
        writer.writerow(map(_csv_cell, row))
        if buffer.tell() > _CHUNK_CHARACTERS:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def csv_bytes(sheet: Sheet) -> bytes:
    return b"".join(csv_chunks(sheet))


def plain_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return "" if value is None else str(value)


def _csv_cell(value: object) -> str:
    is_figure = isinstance(value, int | float | Decimal | date)
    return plain_text(value) if is_figure else guard(plain_text(value))


def _xlsx_text(text: str) -> str:
    """Fit text into a cell. One that is too long says so, since a refusal would cost every row."""
    # A text cell never runs, but the reader would take a guard off.
    text = guard(text) if looks_guarded(text) else text
    units = text.encode("utf-16-le", "surrogatepass")  # Excel counts an emoji as two
    if len(units) <= 2 * _CELL_CHARACTERS:
        return text
    return units[: 2 * (_CELL_CHARACTERS - len(_CUT))].decode("utf-16-le", "ignore") + _CUT


def write_xlsx(sheets: Iterable[Sheet], target: IO[bytes]) -> None:
    from xlsxwriter import Workbook

    with Workbook(target, {"constant_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        day = workbook.add_format({"num_format": "yyyy-mm-dd"})

        def start_page(title: str, headings: Sequence[str]) -> Any:
            page = workbook.add_worksheet(title)
            page.freeze_panes(1, 0)
            for at, heading in enumerate(headings):
                page.set_column(at, at, max(16, len(heading) + 3))
                page.write_string(0, at, heading, bold)
            return page

        for sheet in sheets:
            page = start_page(sheet.title[:31], sheet.headings)
            for count, row in enumerate(sheet.rows):
                full_pages, line = divmod(count, _ROWS_PER_SHEET)
                if full_pages and not line:
                    page = start_page(f"{sheet.title[:26]} {full_pages + 1}", sheet.headings)
                for at, value in enumerate(row):
                    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
                        page.write_number(line + 1, at, float(value))
                    elif isinstance(value, date) and not isinstance(value, datetime):
                        page.write_datetime(line + 1, at, value, day)
                    elif text := plain_text(value):
                        page.write_string(line + 1, at, _xlsx_text(text))
