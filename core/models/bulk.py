"""Writing very many rows, without the cost of Django's own bulk methods."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import islice
from typing import Any

from django.db import connections, router
from django.db.models import Field, Model


def insert_rows(
    model: type[Model],
    alike: Mapping[str, Any],
    names: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    are_repetitive: bool = True,
) -> None:
    """Rows give the fields in `names`. Every other field that has no null must be in `alike`."""
    connection = connections[router.db_for_write(model)]
    fields = {each.name: each for each in model._meta.concrete_fields if isinstance(each, Field)}
    fixed = [fields[name].get_db_prep_save(value, connection) for name, value in alike.items()]
    prepare = [
        lru_cache(2**15 * are_repetitive)(
            partial(fields[name].get_db_prep_save, connection=connection)
        )
        for name in names
    ]
    quote = connection.ops.quote_name
    columns = [quote(str(fields[name].column)) for name in (*names, *alike)]
    statement = (
        f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(columns)})"  # noqa: S608
        f" VALUES ({', '.join(['%s'] * len(columns))})"
    )
    rows = iter(rows)
    with connection.cursor() as cursor:
        while batch := list(islice(rows, 10_000 if are_repetitive else 200)):
            prepared = (map(*pair) for pair in zip(prepare, zip(*batch, strict=True), strict=True))
            cursor.executemany(statement, [(*row, *fixed) for row in zip(*prepared, strict=True)])


def update_rows(model: type[Model], instances: Iterable[Model], names: Sequence[str]) -> None:
    connection = connections[router.db_for_write(model)]
    known = {each.name: each for each in model._meta.concrete_fields if isinstance(each, Field)}
    fields, quote = [known[name] for name in names], connection.ops.quote_name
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
