"""Tables to move in with: rows for the test world, as a workbook or a zip."""

import io
from datetime import date

import openpyxl
from django.core.files.base import ContentFile

from core.tables import Source
from core.tables.sources import zipped
from core.tables.writer import Sheet, csv_bytes, write_xlsx
from demo.fleet import demo_eic
from tests.support.world import UNIT


def unit_row(number, provider="Org provider", area="Area GR", **changes):
    own = {"provider": provider, "name": f"Plant {number}", "eic": demo_eic(1000 + number)}
    return {**own, **UNIT, "control_area": area, "capacity_mw": 100, **changes}


def contract_row(reference, cmu, mechanism="MK-CM", **changes):
    days = {"first_day": date(2023, 10, 1), "last_day": date(2033, 9, 30)}
    own = {"reference": reference, "cmu": cmu, "mechanism": mechanism}
    return {**own, "quantity_mw": 80, "price": 48_000, **days, **changes}


def _sheets(tables):
    for name, rows in tables.items():
        headings = list({key: None for row in rows for key in row})
        yield Sheet(name, headings, [[row.get(key) for key in headings] for row in rows])


def workbook(**tables):
    write_xlsx(_sheets(tables), target := io.BytesIO())
    return ContentFile(target.getvalue(), "registry.xlsx")


def zip_of(**tables):
    files = [Source(f"export/{each.title}.csv", csv_bytes(each)) for each in _sheets(tables)]
    return ContentFile(zipped(files), "registry.zip")


def rows_of(content):
    """A workbook's sheets, each as a list of rows by heading."""
    found = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(content)):
        headings, *rows = sheet.values
        found[sheet.title] = [dict(zip(headings, row, strict=True)) for row in rows]
    return found
