"""Sorting, paging and exporting a table of rows."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django_tables2 import RequestConfig, Table
from django_tables2.rows import BoundRow

from core.tables.writer import Sheet

ROWS_PER_PAGE = 50
_ROWS_PER_FETCH = 2000


def in_stable_order(rows: QuerySet[Any]) -> QuerySet[Any]:
    """Without a last key, rows that sort alike could move between pages."""
    return rows.order_by(*(rows.query.order_by or rows.model._meta.ordering), "pk")


def sort(request: HttpRequest, table: Table) -> Table:
    RequestConfig(request, paginate=False).configure(table)
    if isinstance(table.data.data, QuerySet):
        table.data.data = in_stable_order(table.data.data)
    return table


def paginate(request: HttpRequest, table: Table) -> Table:
    table.page = table.paginate(per_page=ROWS_PER_PAGE).paginator.get_page(request.GET.get("page"))
    return table


def plain_rows(table: Table, records: Iterable[Any]) -> Iterator[list[Any]]:
    names = [column.name for column in table.columns]
    for record in records:
        row = BoundRow(record, table)
        yield [row.get_cell_value(name) for name in names]


def sheet_of(title: str, table: Table) -> Sheet:
    """Rows are read in batches, as they are written."""
    records = table.data.data
    if isinstance(records, QuerySet):
        records = records.iterator(_ROWS_PER_FETCH)
    return Sheet(
        title, [str(column.header) for column in table.columns], plain_rows(table, records)
    )
