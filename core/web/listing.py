"""Sorting, paging and exporting a table of rows."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django_tables2 import RequestConfig, Table

from core.actor import Actor
from core.models import Role
from core.tables.writer import Sheet
from core.web.columns import Code

ROWS_PER_PAGE = 50
_ROWS_PER_FETCH = 2000


def in_stable_order(rows: QuerySet[Any]) -> QuerySet[Any]:
    """Without a last key, rows that sort alike could move between pages."""
    return rows.order_by(*(rows.query.order_by or rows.model._meta.ordering), "pk")


def needless_columns(actor: Actor) -> tuple[str, ...]:
    """On a page, a provider need not read its own name in every row."""
    return ("provider",) if actor.roles <= {Role.PROVIDER, Role.BSP} else ()


def sort(request: HttpRequest, table: Table) -> Table:
    RequestConfig(request, paginate=False).configure(table)
    if isinstance(table.data.data, QuerySet):
        table.data.data = in_stable_order(table.data.data)
    return table


class CountedPaginator(Paginator):  # type: ignore[type-arg]
    """It takes the number of rows, where that is known."""

    def __init__(self, *args: Any, count: int | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if count is not None:
            self.count = count


def paginate(request: HttpRequest, table: Table, count: int | None = None) -> Table:
    table.paginate(CountedPaginator, ROWS_PER_PAGE, count=count)
    table.page = table.paginator.get_page(request.GET.get("page"))
    return table


def totals_of(table: Table) -> list[Any] | None:
    """The last row of a table that has `totals`, over all its pages."""
    rows = table.data.data
    if not (hasattr(table, "totals") and isinstance(rows, QuerySet)):
        return None
    label, totals = table.totals(rows.order_by())
    return [label, *(totals.get(column.name) for column in list(table.columns)[1:])]


def _cell(record: Any, path: list[str], in_words: bool) -> Any:
    """What a table's accessor gives, without its cost: exports have many rows."""
    owner = value = record
    for name in path:
        owner = value
        value = owner.get(name) if isinstance(owner, dict) else getattr(owner, name, None)
        if value is None or value == "":
            return None
    if (
        in_words
        and isinstance(value, str)
        and (display := getattr(owner, f"get_{path[-1]}_display", None))
    ):
        return display()
    return str(value) if isinstance(value, Model) else value


def plain_rows(table: Table, records: Iterable[Any]) -> Iterator[list[Any]]:
    paths = [
        (column.accessor.bits, not isinstance(column.column, Code)) for column in table.columns
    ]
    return ([_cell(record, *path) for path in paths] for record in records)


def keyed_rows(table: Table, records: Iterable[Any]) -> list[dict[str, Any]]:
    names = [column.name for column in table.columns]
    return [dict(zip(names, row, strict=True)) for row in plain_rows(table, records)]


def sheet_of(title: str, table: Table, *, with_totals: bool = False) -> Sheet:
    """Rows are read in batches, as they are written."""
    records, totals = table.data.data, with_totals and totals_of(table)
    if isinstance(records, QuerySet):
        records = records.iterator(_ROWS_PER_FETCH)
    rows = chain(plain_rows(table, records), [totals] if totals else [])
    return Sheet(title, [str(column.header) for column in table.columns], rows)
