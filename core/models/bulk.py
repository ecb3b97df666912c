"""Locking and writing very many rows, without the cost of Django's own bulk methods."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import islice, repeat
from typing import Any

from django.db import connections, router
from django.db.models import Field, Model, QuerySet


def fields_of(model: type[Model]) -> "dict[str, Field[Any, Any]]":
    return {each.name: each for each in model._meta.concrete_fields if isinstance(each, Field)}


def lock_rows(rows: QuerySet[Any]) -> None:
    """In the order of their ids, so that two writers never wait for each other."""
    list(rows.order_by("pk").select_for_update(no_key=True).values_list("pk"))


class Inserter:
    """Inserts rows that are given as columns.

    Values that `are_repetitive` are converted for the database only once each.
    """

    def __init__(self, model: type[Model], *, are_repetitive: bool = True) -> None:
        self._connection = connections[router.db_for_write(model)]
        self._table, self._fields = model._meta.db_table, fields_of(model)
        cached = lru_cache(2**15 if are_repetitive else 0)
        self._prepare = {
            name: cached(partial(field.get_db_prep_save, connection=self._connection))
            for name, field in self._fields.items()
        }

    def insert(self, alike: Mapping[str, Any], columns: Mapping[str, Iterable[Any]]) -> None:
        """Every field that has no null must be in one of the two."""
        connection, quote = self._connection, self._connection.ops.quote_name
        names = [quote(str(self._fields[name].column)) for name in (*columns, *alike)]
        statement = (
            f"INSERT INTO {quote(self._table)} ({', '.join(names)})"  # noqa: S608
            f" VALUES ({', '.join(['%s'] * len(names))})"
        )
        varying = (map(self._prepare[name], values) for name, values in columns.items())
        fixed = (
            repeat(self._fields[name].get_db_prep_save(value, connection))
            for name, value in alike.items()
        )
        with connection.cursor() as cursor:
            cursor.executemany(statement, list(zip(*varying, *fixed, strict=False)))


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
    connection = connections[router.db_for_write(model)]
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
