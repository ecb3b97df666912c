"""Locking and writing very many rows, without the cost of Django's own bulk methods."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import islice
from typing import Any

from django.db import connections, router
from django.db.models import Field, Model, QuerySet


def fields_of(model: type[Model]) -> "dict[str, Field[Any, Any]]":
    return {each.name: each for each in model._meta.concrete_fields if isinstance(each, Field)}


def lock_rows(rows: QuerySet[Any]) -> None:
    """In the order of their ids, so that two writers never wait for each other."""
    list(rows.order_by("pk").select_for_update(no_key=True).values_list("pk"))


def insert_rows(
    model: type[Model],
    alike: Mapping[str, Any],
    names: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    are_repetitive: bool = True,
) -> None:
    """Rows give the fields in `names`. Every other field that has no null must be in `alike`.

    Values that `are_repetitive` are converted for the database only once each.
    """
    connection = connections[router.db_for_write(model)]
    fields = fields_of(model)
    fixed = [fields[name].get_db_prep_save(value, connection) for name, value in alike.items()]
    cached, at_once = (lru_cache(2**15), 10_000) if are_repetitive else (lru_cache(0), 200)
    prepare = [
        cached(partial(fields[name].get_db_prep_save, connection=connection)) for name in names
    ]
    quote = connection.ops.quote_name
    columns = [quote(str(fields[name].column)) for name in (*names, *alike)]
    statement = (
        f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(columns)})"  # noqa: S608
        f" VALUES ({', '.join(['%s'] * len(columns))})"
    )
    rows = iter(rows)
    with connection.cursor() as cursor:
        while batch := list(islice(rows, at_once)):
            prepared = (map(*pair) for pair in zip(prepare, zip(*batch, strict=True), strict=True))
            cursor.executemany(statement, [(*row, *fixed) for row in zip(*prepared, strict=True)])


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
