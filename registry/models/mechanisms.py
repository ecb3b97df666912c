"""Capacity mechanisms, their delivery periods and their locational areas."""

from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower

from core.models import Organisation, Zone
from core.models.fields import MegawattField, check, unique
from core.models.places import validate_code
from registry.rules.co2 import LAST_DAY_OF_DEROGATIONS
from registry.rules.derating import Band
from registry.rules.participation import Criteria, Days


class Mechanism(models.Model):
    IS_PUBLIC = True

    code = models.CharField(
        max_length=20, validators=[validate_code], help_text="A short name, used in files."
    )
    name = models.CharField(max_length=150)
    zone = models.ForeignKey(
        Zone,
        models.PROTECT,
        related_name="mechanisms",
        help_text="The zone whose supply it secures.",
    )
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="operated_mechanisms")
    tso = models.ForeignKey(
        Organisation,
        models.PROTECT,
        verbose_name="TSO",
        related_name="hosted_mechanisms",
        help_text="Sets the maximum entry capacity, and receives the host's share of its revenue.",
    )
    open_to_foreign = models.BooleanField("open to direct foreign participation", default=True)
    direct_interconnectors = models.ManyToManyField(
        Zone,
        blank=True,
        related_name="+",
        verbose_name="borders whose interconnector takes part itself",
        help_text="These get no entry capacity (Art. 5), and share no revenue (Art. 12(3)).",
    )
    minimum_mw = MegawattField("smallest CMU", default=Decimal(0))
    allows_aggregates = models.BooleanField("admits aggregated CMUs", default=True)
    largest_aggregated_mw = MegawattField("largest unit in an aggregate", null=True, blank=True)
    annual_co2_route = models.BooleanField(
        "admits older units by their yearly CO2",
        default=True,
        help_text=(
            "A unit from before 4 July 2019 may exceed 550 g/kWh if it stays within 350 kg per kW a"
            " year."
        ),
    )
    co2_derogation_until = models.DateField(
        "CO2 derogation until",
        null=True,
        blank=True,
        validators=[
            MaxValueValidator(LAST_DAY_OF_DEROGATIONS, "A derogation ends by 31 December 2028.")
        ],
        help_text="The last day of delivery on which older units are free of the CO2 limits.",
    )
    reliability_standard_hours = models.DecimalField(
        "reliability standard",
        max_digits=6,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal(0))],
        help_text="The loss of load expectation that the country accepts, in hours a year.",
    )

    class Meta:
        ordering = ("code",)
        constraints = (
            unique("mechanism_code", Lower("code"), message="A mechanism has this code already."),
        )

    def __str__(self) -> str:
        return self.code

    @property
    def timezone(self) -> str:
        return self.zone.timezone

    @property
    def criteria(self) -> Criteria:
        return Criteria(self.minimum_mw, self.allows_aggregates, self.largest_aggregated_mw)

    def is_abroad(self, zone: Zone) -> bool:
        return zone.country != self.zone.country

    def entry_zones(self) -> models.QuerySet[Zone]:
        """The zones from which foreign capacity may take part."""
        if not self.open_to_foreign:
            return Zone.objects.none()
        return self.zone.neighbours().exclude(pk__in=self.direct_interconnectors.all())


class DeliveryPeriod(models.Model):
    """A capacity year, as a rule. Its days are those of the mechanism's zone."""

    IS_PUBLIC = True

    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="periods")
    name = models.CharField(max_length=40, help_text="Such as 2029/30.")
    first_day = models.DateField()
    last_day = models.DateField()
    applications_close = models.DateField(
        "last day to apply",
        null=True,
        blank=True,
        help_text="Leave it empty to take applications throughout.",
    )
    derating_factors = models.JSONField(default=dict, blank=True)  # by technology, as exact text
    derating_table = models.JSONField(default=list, blank=True)  # in their place: `Band`s as text

    class Meta:
        ordering = ("mechanism__code", "-first_day")
        constraints = (
            check(
                "period_in_order",
                models.Q(first_day__lte=models.F("last_day")),
                "The last day must not come before the first.",
            ),
            unique(
                "period_name",
                "mechanism",
                "name",
                message="The mechanism has a period of this name already.",
            ),
        )

    def __str__(self) -> str:
        return f"{self.mechanism} {self.name}"

    @property
    def days(self) -> Days:
        return Days(self.first_day, self.last_day)

    @property
    def derating_bands(self) -> list[Band]:
        plain = (Band(name, Decimal(factor)) for name, factor in self.derating_factors.items())
        return [*map(Band.from_text, self.derating_table), *plain]


class LocationalArea(models.Model):
    """A part of the zone in which an auction may require capacity. Areas nest."""

    IS_PUBLIC = True

    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="areas")
    name = models.CharField(max_length=60)
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, verbose_name="lies within", related_name="+"
    )

    class Meta:
        ordering = ("name",)
        constraints = (
            unique(
                "area_name",
                "mechanism",
                Lower("name"),
                message="The mechanism has an area of this name already.",
            ),
        )

    def __str__(self) -> str:
        return self.name

    def with_inner_ids(self) -> list[int]:
        """Its own id, and those of all areas within it."""
        found, parents = [self.pk], dict(self.mechanism.areas.values_list("pk", "parent"))
        for outer in found:
            found += sorted(area for area, parent in parents.items() if parent == outer)
        return found
