"""Units, the versions of their data, and the CMUs made of them."""

from decimal import Decimal
from typing import Any

from django.core.validators import MinValueValidator
from django.db import models

from core.models import ControlArea, Organisation
from core.models.fields import MegawattField, check, unique
from core.quantities import ZERO


class Technology(models.TextChoices):
    CCGT = "ccgt", "Combined-cycle gas turbine"
    OCGT = "ocgt", "Open-cycle gas turbine"
    STEAM = "steam", "Steam turbine"
    ENGINE = "engine", "Reciprocating engine"
    CHP = "chp", "Combined heat and power"
    NUCLEAR = "nuclear", "Nuclear"
    HYDRO = "hydro", "Hydro"
    PUMPED_HYDRO = "pumped_hydro", "Pumped hydro"
    BATTERY = "battery", "Battery"
    WIND = "wind", "Wind"
    SOLAR = "solar", "Solar"
    DEMAND = "demand_response", "Demand response"
    OTHER = "other", "Other"


class Fuel(models.TextChoices):
    GAS = "gas", "Natural gas"
    OIL = "oil", "Oil"
    COAL = "coal", "Hard coal"
    LIGNITE = "lignite", "Lignite"
    PEAT = "peat", "Peat"
    BIOMASS = "biomass", "Biomass"
    WASTE = "waste", "Waste"
    HYDROGEN = "hydrogen", "Hydrogen"
    URANIUM = "uranium", "Uranium"
    NONE = "none", "No fuel"
    OTHER = "other", "Other"


def _amount(name: str, help_text: str) -> "models.DecimalField[Decimal | None, Decimal | None]":
    return models.DecimalField(
        name,
        max_digits=12,
        decimal_places=3,
        null=True,
        blank=True,
        validators=[MinValueValidator(ZERO)],
        help_text=help_text,
    )


class UnitData(models.Model):
    """The data of Art. 31(1). A draft may leave any of it but the name empty."""

    name = models.CharField(max_length=150)
    eic = models.CharField(
        "EIC",
        max_length=16,
        blank=True,
        help_text="The unit's Energy Identification Code, of 16 characters.",
    )
    eic_issued_as_is = models.BooleanField(
        "This EIC was officially issued, though its check character is wrong",
        default=False,
        help_text="That is rare. The TSO must then accept the code with a reason.",
    )
    control_area = models.ForeignKey(
        ControlArea,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Where the unit stands. That area's TSO verifies it.",
    )
    address = models.CharField("facility address", max_length=300, blank=True)
    legal_name = models.CharField("company's legal name", max_length=200, blank=True)
    company_number = models.CharField("company's registration number", max_length=50, blank=True)
    vat_number = models.CharField(
        "VAT number", max_length=30, blank=True, help_text="With its country prefix. Optional."
    )
    capacity_mw = MegawattField("capacity", null=True, blank=True)
    storage_mwh = _amount("storage capacity (MWh)", "For batteries and pumped hydro.")
    technology = models.CharField(max_length=20, choices=Technology, blank=True)
    fuel = models.CharField(max_length=20, choices=Fuel, blank=True)
    metering_points = models.CharField(
        max_length=500, blank=True, help_text="Their identifiers, with commas between them."
    )
    network_operator = models.CharField(
        max_length=200, blank=True, help_text="The TSO or DSO whose network it is connected to."
    )
    production_from = models.DateField(
        "start of commercial production",
        null=True,
        blank=True,
        help_text="Actual or planned. It decides which CO2 limit applies.",
    )
    co2_g_per_kwh = _amount("fossil CO2 (g per kWh)", "0 for a unit that burns no fossil fuel.")
    co2_kg_per_kw_year = _amount(
        "fossil CO2 (kg per installed kW a year)",
        "Needed only by a unit from before 4 July 2019 that emits over 550 g per kWh.",
    )

    class Meta:
        abstract = True

    @property
    def data(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in UNIT_DATA}


UNIT_DATA = tuple(field.name for field in UnitData._meta.fields)


class Unit(UnitData):
    """Its data is the approved version's; until there is one, the latest version's."""

    class State(models.TextChoices):
        DRAFT = "draft"
        SUBMITTED = "submitted"
        RETURNED = "returned", "Returned for correction"
        REJECTED = "rejected"
        ELIGIBLE = "eligible"
        LOST = "lost", "Eligibility lost"
        SOLD = "sold"

    class Reminder(models.TextChoices):
        DUE = "due"
        OVERDUE = "overdue"

    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="units")
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    # Its loss of eligibility was contested with success.
    open_to_review = models.BooleanField(default=False)
    verified_on = models.DateField("last verified", null=True, blank=True)
    verification_due = models.DateField(null=True, blank=True, db_index=True)
    # What has been said of the verification that is due.
    reminded = models.CharField(max_length=10, choices=Reminder, blank=True)

    class Meta:
        ordering = ("name",)
        constraints = (
            unique(
                "provider_eic",
                "provider",
                "eic",
                where=~models.Q(eic=""),
                message="You have a unit with this EIC already.",
            ),
            # Only among eligible units, so that nobody can block a rival's code with a draft.
            unique(
                "eligible_eic",
                "eic",
                where=models.Q(state="eligible"),
                message="Another eligible unit has this EIC.",
            ),
            check(
                "eligible_is_verified",
                ~models.Q(state="eligible")
                | models.Q(verification_due__isnull=False, capacity_mw__isnull=False),
                "An eligible unit has been verified.",
            ),
        )
        indexes = (models.Index(fields=["eic"]),)

    def __str__(self) -> str:
        return self.name

    @property
    def latest(self) -> "UnitVersion":
        return self.versions.latest("number")


class UnitVersion(UnitData):
    """Once submitted, a version never changes (Art. 28(2))."""

    class State(models.TextChoices):
        DRAFT = "draft"
        SUBMITTED = "submitted"
        RETURNED = "returned", "Returned for correction"
        REJECTED = "rejected"
        APPROVED = "approved"
        SUPERSEDED = "superseded"

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField("version", default=1)
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    submitted_at = models.DateTimeField("submitted", null=True, blank=True)
    decided_at = models.DateTimeField("decided", null=True, blank=True)
    reason = models.TextField(blank=True)
    eic_reason = models.TextField("why the EIC was accepted", blank=True)

    class Meta:
        ordering = ("-pk",)
        constraints = (
            unique("version_number", "unit", "number"),
            unique("one_approved_version", "unit", where=models.Q(state="approved")),
            unique("one_open_version", "unit", where=models.Q(state__in=["draft", "submitted"])),
        )

    def __str__(self) -> str:
        return f"{self.name}, version {self.number}"

    @property
    def receipt(self) -> str:
        return f"REG-{self.pk:06}" if self.submitted_at else ""


class Cmu(models.Model):
    """A Capacity Market Unit: one unit or an aggregate. Its units never change (Art. 29(6))."""

    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="cmus")
    # Given by firmcap, since an auction's lottery depends on it.
    code = models.CharField(max_length=20, unique=True, null=True, blank=True)
    name = models.CharField(max_length=150)
    control_area = models.ForeignKey(ControlArea, models.PROTECT, related_name="cmus")
    units = models.ManyToManyField(Unit, related_name="cmus")

    class Meta:
        ordering = ("code",)
        verbose_name = "CMU"

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    @property
    def capacity_mw(self) -> Decimal:
        return sum((unit.capacity_mw or ZERO for unit in self.units.all()), ZERO)

    @property
    def is_eligible(self) -> bool:
        return all(unit.state == Unit.State.ELIGIBLE for unit in self.units.all())

    @property
    def eics(self) -> frozenset[str]:
        return frozenset(unit.eic for unit in self.units.all())
