"""Locking and writing very many rows, without the cost of Django's own bulk methods."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache, partial
from itertools import chain, islice, repeat
from typing import Any

from django.db import connection
from django.db.models import Field, Model, QuerySet

_ROWS_PER_STATEMENT = 1000


def fields_of(model: type[Model]) -> "dict[str, Field[Any, Any]]":
    return {each.name: each for each in model._meta.concrete_fields if isinstance(each, Field)}


def lock_rows(rows: QuerySet[Any]) -> None:
    """In the order of their ids, so that two writers never wait for each other."""
    list(rows.order_by("pk").select_for_update(no_key=True).values_list("pk"))


class Inserter:
    """Inserts rows that are given as columns, in each database's fastest way.

    Values that `are_repetitive` are converted for the database only once each.
    """

    def __init__(self, model: type[Model], *, are_repetitive: bool = True) -> None:
        self._table, self._fields = model._meta.db_table, fields_of(model)
        cached = lru_cache(2**15 if are_repetitive else 0)
        self._prepare = {name: cached(partial(self._prepared, name)) for name in self._fields}

    def _prepared(self, name: str, value: Any) -> Any:
        prepared = self._fields[name].get_db_prep_save(value, connection)
        return str(prepared) if isinstance(prepared, Decimal) else prepared

    def insert(self, alike: Mapping[str, Any], columns: Mapping[str, Iterable[Any]]) -> None:
        """Every field that has no null must be in one of the two."""
        quote = connection.ops.quote_name
        names = [quote(str(self._fields[name].column)) for name in (*columns, *alike)]
        target = f"{quote(self._table)} ({', '.join(names)})"
        varying = [map(self._prepare[name], values) for name, values in columns.items()]
        fixed = [self._prepared(name, value) for name, value in alike.items()]
        with connection.cursor() as cursor, connection.wrap_database_errors:
            if connection.vendor == "sqlite":
                _insert_in_sqlite(connection.connection, target, fixed, varying)
                return
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in zip(*varying, *map(repeat, fixed), strict=False):
                    copy.write_row(row)


def _insert_in_sqlite(
    database: sqlite3.Connection, target: str, fixed: list[Any], varying: Sequence[Iterable[Any]]
) -> None:
    """Many rows in one statement take under half the time of a statement for each.

    With OR FAIL, no statement keeps a journal of its own. The caller's transaction undoes a fault.
    """
    width, cells = len(varying), chain.from_iterable(zip(*varying, strict=True))
    room = database.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) - len(fixed)
    while batch := list(islice(cells, min(room // width, _ROWS_PER_STATEMENT) * width)):
        rows = ",".join([f"({','.join('?' * width)})"] * (len(batch) // width))
        statement = f"INSERT OR FAIL INTO {target} SELECT *{',?' * len(fixed)} FROM (VALUES {rows})"  # noqa: S608
        database.execute(statement, [*fixed, *batch])


@contextmanager
def large_cache() -> Iterator[None]:
    """SQLite's usual 2 MB are too few for an index that grows in thousands of places at once."""
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    (before,) = connection.connection.execute("PRAGMA cache_size").fetchone()
    connection.connection.execute("PRAGMA cache_size = -100000")
    try:
        yield
    finally:
        connection.connection.execute(f"PRAGMA cache_size = {before}")


def insert_rows(
    model: type[Model],
    alike: Mapping[str, Any],
    names: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    are_repetitive: bool = True,
) -> None:
    """Rows give the fields in `names`. Every other field that has no null must be in `alike`."""
    inserter, rows = Inserter(model, are_repetitive=are_repetitive), iter(rows)
    while batch := list(islice(rows, 10_000 if are_repetitive else 200)):
        inserter.insert(alike, dict(zip(names, zip(*batch, strict=True), strict=True)))


def update_rows(model: type[Model], instances: Iterable[Model], names: Sequence[str]) -> None:
    fields, quote = [fields_of(model)[name] for name in names], connection.ops.quote_name
    changes = ", ".join(f"{quote(str(each.column))} = %s" for each in fields)
    rows = [
        [
            *(each.get_db_prep_save(getattr(row, each.attname), connection) for each in fields),
            row.pk,
        ]
        for row in instances
    ]
    statement = f"UPDATE {quote(model._meta.db_table)} SET {changes} WHERE id = %s"  # noqa: S608
    with connection.cursor() as cursor:
        cursor.executemany(statement, rows)
