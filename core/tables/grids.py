"""A file as grids of cells: one per sheet of a workbook, or per separator that a text may use."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice

from core.errors import Refused
from core.tables import limits
from core.tables.columns import Options
from core.tables.sources import Source
from core.tables.text import text_and_encoding
from core.tables.web_pages import is_html, rows_in_html
from core.tables.workbooks import OLD_EXCEL, sheets_of

WEB_PAGE = "HTML"  # the name of the one sheet that a table in HTML has
_PART_CHARACTERS = 2**16
_LINE_END = re.compile(r"\r\n?|\n")


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterator[Sequence[object]]]
    sheet: str = ""
    separator: str = ""
    encoding: str = ""
    most_rows: int = 0  # it has no more than these

    def first_rows(self, count: int) -> list[Sequence[object]]:
        """Under the wrong separator, quotation marks may not pair up, which is no fault."""
        rows: list[Sequence[object]] = []
        with suppress(_OpenQuote):
            for row in islice(self.rows(), count):
                rows.append(row)
        return rows


class _OpenQuote(Refused):
    pass


def is_workbook(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", OLD_EXCEL))


def is_parquet(start: bytes) -> bool:
    return start.startswith(b"PAR1")


def grids_of(source: Source, options: Options) -> list[Grid]:
    """The content decides the format, since users' file names often do not."""
    if is_workbook(source.content):
        return [
            Grid(sheet.__iter__, sheet=name, most_rows=len(sheet))
            for name, sheet in sheets_of(source).items()
        ]
    if is_parquet(source.content):
        from core.tables.parquet import rows_of  # Arrow is slow to import

        rows, count = rows_of(source)
        return [Grid(rows, most_rows=count)]
    text, encoding = text_and_encoding(source, options)
    if is_html(source.content):
        found = rows_in_html(source, text)
        return [Grid(found.__iter__, sheet=WEB_PAGE, most_rows=len(found))]
    separators = ",;\t|"
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        text, separators = text[declared.end() :], declared[1]
    lines = max(text.count("\n"), text.count("\r"))
    return [
        Grid(
            partial(_rows, source.name, text, each),
            separator=each,
            encoding=encoding,
            most_rows=lines,
        )
        for each in separators
    ]


def _rows(name: str, text: str, separator: str) -> Iterator[Sequence[object]]:
    has_ended, last_line = False, 0

    def lines() -> Iterator[str]:
        """Part by part, since a StringIO takes four bytes for each character."""
        nonlocal has_ended
        start = 0
        while start < len(text):
            found = _LINE_END.search(text, start + _PART_CHARACTERS)
            end = found.end() if found else len(text)
            limits.check_count(
                name,
                end - start - _PART_CHARACTERS,
                limits.MAX_LINE_CHARACTERS,
                "characters in a line",
            )
            yield from io.StringIO(text[start:end], newline="")
            start = end
        has_ended = True

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if has_ended:  # the rest of the file has gone into one cell
                raise csv.Error
            yield row
            last_line = reader.line_num
    except csv.Error as error:
        raise _OpenQuote(
            f"Line {last_line + 1} has a quotation mark that is left open, or a cell that is too"
            " long.",
            file=name,
        ) from error
