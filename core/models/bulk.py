"""Inserting very many rows, without making an object of each."""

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
) -> None:
    """Rows give the fields in `names`. Every other field that has no null must be in `alike`."""
    connection = connections[router.db_for_write(model)]
    fields = {each.name: each for each in model._meta.concrete_fields if isinstance(each, Field)}
    fixed = [fields[name].get_db_prep_save(value, connection) for name, value in alike.items()]
    prepare = [
        lru_cache(2**15)(partial(fields[name].get_db_prep_save, connection=connection))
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
        while batch := list(islice(rows, 10_000)):
            prepared = (map(*pair) for pair in zip(prepare, zip(*batch, strict=True), strict=True))
            cursor.executemany(statement, [(*row, *fixed) for row in zip(*prepared, strict=True)])
