"""Model fields for quantities, and checks that the database holds."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.core.validators import MinValueValidator
from django.db import models

if TYPE_CHECKING:  # only for Django's own classes does mypy infer that null=True admits None
    from django.db.models import DecimalField as EuroField
    from django.db.models import DecimalField as MegawattField
    from django.db.models import DecimalField as SignedEuroField
    from django.db.models import DecimalField as SignedMegawattField
else:

    class MegawattField(models.DecimalField):
        """To 0.001, and never negative."""

        unit = "MW"
        default_validators = (MinValueValidator(Decimal(0)),)

        def __init__(self, *args: Any, **kwargs: Any) -> None:
            super().__init__(*args, **{"max_digits": 10, "decimal_places": 3, **kwargs})

    class SignedMegawattField(MegawattField):
        default_validators = ()

    class EuroField(models.DecimalField):
        """To the cent, and never negative. Fifteen digits survive SQLite's floating point."""

        unit = "EUR"
        default_validators = (MinValueValidator(Decimal(0)),)

        def __init__(self, *args: Any, **kwargs: Any) -> None:
            super().__init__(*args, **{"max_digits": 15, "decimal_places": 2, **kwargs})

    class SignedEuroField(EuroField):
        default_validators = ()


__all__ = [
    "EuroField",
    "MegawattField",
    "SignedEuroField",
    "SignedMegawattField",
    "check",
    "unique",
]


def check(name: str, condition: models.Q, message: str) -> models.CheckConstraint:
    return models.CheckConstraint(name=name, condition=condition, violation_error_message=message)


def unique(
    name: str, *keys: Any, where: models.Q | None = None, message: str = ""
) -> models.UniqueConstraint:
    """Keys are field names, or expressions such as Lower("code")."""
    options: dict[str, Any] = {
        "name": name,
        "condition": where,
        "violation_error_message": message or None,
    }
    if message:  # without a code, Django words a plain constraint's message itself
        return models.UniqueConstraint(
            *(models.F(k) if isinstance(k, str) else k for k in keys), **options
        )
    return models.UniqueConstraint(fields=keys, **options)
