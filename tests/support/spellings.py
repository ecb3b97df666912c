"""A table saved in each of the ways that people and their spreadsheets save it."""

import csv
import io
import zipfile
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from xml.sax.saxutils import escape

import openpyxl
import xlwt


class Code(str):
    """A zone or an EIC, whose case does not count."""


@dataclass(frozen=True)
class Way:
    format: str = "csv"
    encoding: str = "utf-8"
    separator: str = ","
    sep_line: bool = False
    line_end: str = "\n"
    decimal_mark: str = "."
    thousands: str = ""
    units: bool = False
    title: bool = False
    gaps: bool = False
    headings: bool = False
    reversed: bool = False
    extra: bool = False
    yes_no: tuple = ("yes", "no")
    sloppy_codes: bool = False
    dates: str = "%Y-%m-%d"
    as_text: bool = False


_CONTINENTAL = Way(separator=";", decimal_mark=",")
WAYS = {
    "bom": Way(encoding="utf-8-sig"),
    "utf-16": Way(encoding="utf-16", separator="\t", line_end="\r\n"),
    "code page": Way(encoding="cp1252"),
    "semicolons": Way(separator=";"),
    "sep line": replace(_CONTINENTAL, sep_line=True),
    "decimal commas among commas": Way(decimal_mark=","),
    "thousands by spaces": replace(_CONTINENTAL, thousands="\xa0"),
    "thousands by points": replace(_CONTINENTAL, thousands="."),
    "thousands by commas": Way(thousands=","),
    "units": Way(units=True),
    "old mac": Way(line_end="\r"),
    "title": Way(title=True),
    "gaps": Way(gaps=True),
    "headings": Way(headings=True, reversed=True),
    "extra columns": Way(extra=True),
    "true": Way(yes_no=("TRUE", "FALSE")),
    "y": Way(yes_no=("Y", "N")),
    "1": Way(yes_no=("1", "0")),
    "sloppy codes": Way(sloppy_codes=True),
    "day first": Way(dates="%d/%m/%Y"),
    "serial dates": Way(dates="serial"),
    "xlsx": Way("xlsx", title=True),
    "xlsx as text": Way("xlsx", as_text=True, decimal_mark=","),
    "xls": Way("xls", gaps=True),
    "ods": Way("ods", title=True),
}


def _unit(heading):
    return "MW" if heading.endswith("_mw") else "€" if heading == "price" else ""


def _text(value, heading, way):
    if isinstance(value, bool):
        return way.yes_no[not value]
    if isinstance(value, int | Decimal):
        text = f"{Decimal(value):,f}".translate({44: way.thousands, 46: way.decimal_mark})
        return f"{text} {_unit(heading)}".strip() if way.units else text
    if isinstance(value, date):
        is_time = isinstance(value, datetime)
        if way.dates == "serial":
            days = value.toordinal() - date(1899, 12, 30).toordinal()
            return str(days + value.hour / 24 if is_time else days).replace(".", way.decimal_mark)
        return value.strftime(way.dates + " %H:%M" * is_time)
    return f" {value.lower()} " if way.sloppy_codes and isinstance(value, Code) else str(value)


def _heading(name, way):
    if not way.headings:
        return name
    words = name.removesuffix("_mw").replace("_", " ").upper()
    return f" {words} ({_unit(name)})" if _unit(name) else f" {words} "


def saved(headings, rows, way=Way()):
    is_typed = way.format != "csv" and not way.as_text
    lines = [[_heading(name, way) for name in headings] + ["Remarks"] * way.extra]
    for row in rows:
        cells = [
            value if is_typed else _text(value, name, way)
            for name, value in zip(headings, row, strict=True)
        ]
        lines.append(cells + ["see note"] * way.extra)
    if way.reversed:
        lines = [line[::-1] for line in lines]
    if way.gaps:
        lines = [each for line in lines for each in ([*line, "", ""], [""] * len(line))]
    if way.title:
        lines = [["Prepared for the market"], [], *lines]
    if way.format != "csv":
        return {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[way.format](lines)
    text = io.StringIO()
    text.write(f"sep={way.separator}{way.line_end}" * way.sep_line)
    csv.writer(text, delimiter=way.separator, lineterminator=way.line_end).writerows(lines)
    return text.getvalue().encode(way.encoding)


def _xlsx(lines):
    book, target = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["The table is on the next sheet"])
    page = book.create_sheet("Data")
    for line in lines:
        page.append([str(each) if isinstance(each, Code) else each for each in line])
    book.save(target)
    return target.getvalue()


def _xls(lines):
    book, target = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("Notes").write(0, 0, "The table is on the next sheet")
    page, as_date = book.add_sheet("Data"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for at, line in enumerate(lines):
        for column, value in enumerate(line):
            page.write(at, column, value, *[as_date] * isinstance(value, date))
    book.save(target)
    return target.getvalue()


def _ods_cell(value):
    if isinstance(value, bool):
        typed = f'"boolean" office:boolean-value="{str(value).lower()}"'
    elif isinstance(value, int | Decimal):
        typed = f'"float" office:value="{value}"'
    else:
        typed = (
            f'"date" office:date-value="{value.isoformat()}"'
            if isinstance(value, date)
            else '"string"'
        )
    return (
        "<table:table-cell"
        f" office:value-type={typed}><text:p>{escape(str(value))}</text:p></table:table-cell>"
    )


def ods_of(rows_xml):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(target := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", '<manifest:manifest xmlns:manifest="m"/>')
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet><table:table"
            f' table:name="Data">{rows_xml}</table:table></office:spreadsheet></office:body>'
            "</office:document-content>",
        )
    return target.getvalue()


def _ods(lines):
    return ods_of(
        "".join(
            f"<table:table-row>{''.join(map(_ods_cell, line or ['']))}</table:table-row>"
            for line in lines
        )
    )
