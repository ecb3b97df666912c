"""Responses that are files."""

import io
import tempfile
from collections.abc import Iterable
from typing import Any

from django.core.files import File
from django.http import FileResponse, Http404, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from core.tables.writer import Sheet, csv_chunks, write_xlsx

FORMATS = ("csv", "xlsx")


def file_name(title: str, suffix: str) -> str:
    return f"{slugify(title)[:80] or 'firmcap'}.{suffix}"


def table_file(sheet: Sheet, suffix: str) -> HttpResponseBase:
    """CSV streams as rows are read.

    A workbook is a zip, so it is built on disk and streamed from there.
    """
    if suffix == "xlsx":
        return workbook_file(sheet.title, [sheet])
    if suffix != "csv":
        raise Http404
    disposition = content_disposition_header(True, file_name(sheet.title, "csv")) or ""
    return StreamingHttpResponse(
        csv_chunks(sheet),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": disposition},
    )


def workbook_file(title: str, sheets: Iterable[Sheet]) -> HttpResponseBase:
    file = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    write_xlsx(sheets, file)
    file.seek(0)
    return FileResponse(
        file,
        as_attachment=True,
        filename=file_name(title, "xlsx"),
        content_type="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    )


def zip_file(title: str, content: "bytes | File[Any]") -> HttpResponseBase:
    file = io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")
    return FileResponse(file, as_attachment=True, filename=file_name(title, "zip"))
