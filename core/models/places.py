"""Bidding zones, the TSOs' areas within them, and the borders between them."""

from zoneinfo import available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Lower
from stdnum.eu import eic

from core.countries import country_choices
from core.models.fields import check, unique
from core.models.people import Organisation

# Codes stand in files and file names, so they hold nothing that needs quoting.
validate_code = RegexValidator(
    r"^[A-Za-z0-9][A-Za-z0-9_-]*\Z", "Use letters, digits, - and _ only."
)


def validate_timezone(name: str) -> None:
    if name not in available_timezones():
        raise ValidationError(f"“{name}” is not a time zone such as Europe/Dublin.")


def validate_area_eic(code: str) -> None:
    if code[2:3] != "Y" or not eic.is_valid(code):
        raise ValidationError(f"“{code}” is not the EIC of an area. Look for a typing error.")


class Zone(models.Model):
    code = models.CharField(
        max_length=20,
        validators=[validate_code],
        help_text="As adequacy studies name it, such as FR.",
    )
    name = models.CharField(max_length=100)
    country = models.CharField(max_length=2, choices=country_choices)
    timezone = models.CharField(
        "time zone", max_length=50, validators=[validate_timezone], default="Europe/Brussels"
    )
    eic = models.CharField("EIC", max_length=16, blank=True, validators=[validate_area_eic])

    class Meta:
        ordering = ("code",)
        constraints = (
            unique("zone_code", Lower("code"), message="A zone has this code already."),
            unique(
                "zone_eic", "eic", where=~models.Q(eic=""), message="A zone has this EIC already."
            ),
        )

    def __str__(self) -> str:
        return self.code

    def neighbours(self) -> models.QuerySet["Zone"]:
        """Zones across a border, in another country."""
        across = models.Q(borders_from__end=self) | models.Q(borders_to__start=self)
        return Zone.objects.filter(across).exclude(country=self.country).distinct()


class ControlArea(models.Model):
    """Where a unit stands. It decides the unit's TSO, its NRA and its zone."""

    IS_PUBLIC = True

    name = models.CharField(max_length=100, unique=True)
    zone = models.ForeignKey(Zone, models.PROTECT, related_name="control_areas")
    country = models.CharField(max_length=2, choices=country_choices)
    tso = models.ForeignKey(
        Organisation, models.PROTECT, verbose_name="TSO", related_name="control_areas"
    )

    class Meta:
        ordering = ("name",)

    def __str__(self) -> str:
        return self.name


class Border(models.Model):
    IS_PUBLIC = True

    start = models.ForeignKey(
        Zone, models.PROTECT, verbose_name="zone", related_name="borders_from"
    )
    end = models.ForeignKey(
        Zone, models.PROTECT, verbose_name="other zone", related_name="borders_to"
    )

    class Meta:
        ordering = ("start__code", "end__code")
        constraints = (
            check(
                "border_in_order",
                models.Q(start__lt=models.F("end")),
                "A border joins two different zones.",
            ),
            unique("one_border", "start", "end", message="These zones have a border already."),
        )

    def __str__(self) -> str:
        return f"{self.start} - {self.end}"
