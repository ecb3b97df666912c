"""Sums that the database works out for each row of a query."""

from typing import Any

from django.db.models import DecimalField, Func, QuerySet, Subquery
from django.db.models.functions import Coalesce, Round

from core.quantities import ZERO


def sum_of(rows: QuerySet[Any], field: str) -> Round:
    """A subquery for the sum of a field, 0 for no rows. Rounded, since SQLite adds floats."""
    total = Func(field, function="SUM", output_field=DecimalField())
    return Round(Coalesce(Subquery(rows.order_by().values(total=total)), ZERO), 3)
