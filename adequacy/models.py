"""Studies, what follows from them for each border, and the RCC's recommendations."""

import shlex
from decimal import Decimal
from typing import Any

from django.db import models

from adequacy.rules.target_years import is_for_other_years
from core.models import Organisation, Zone
from core.models.fields import MegawattField, unique
from registry.models import DeliveryPeriod


class Study(models.Model):
    """Stored only once it has been read whole. Its results never change."""

    class Scenario(models.TextChoices):
        WITH_MECHANISMS = "with_mechanisms", "With capacity mechanisms"
        CENTRAL = "central", "Central"
        BOTH = "both", "Central, with capacity mechanisms"
        NATIONAL = "national", "National"

    # Art. 10(2) and (8) name the first, and Art. 14(2)(b) the second.
    FOR_ENTRY_CAPACITY = (Scenario.WITH_MECHANISMS, Scenario.BOTH, Scenario.NATIONAL)
    FOR_REVENUE_KEY = (Scenario.CENTRAL, Scenario.BOTH)

    name = models.CharField(max_length=150)
    author = models.ForeignKey(Organisation, models.PROTECT, related_name="studies")
    scenario = models.CharField(
        max_length=20,
        choices=Scenario,
        help_text=(
            "Entry capacity comes from a scenario with mechanisms, or a national one. The revenue"
            " key comes from the latest approved central one."
        ),
    )
    target_years = models.JSONField(default=list, blank=True)  # empty if they were never stated
    approved_on = models.DateField(
        null=True,
        blank=True,
        help_text="The day on which the assessment was approved, if it has been.",
    )
    importing_only = models.BooleanField(
        "count only scarcity hours in which the zone imports",
        default=False,
        help_text="Art. 2(v) asks for this; Art. 6(2) does not.",
    )
    created_at = models.DateTimeField("read")
    years = models.PositiveIntegerField("simulated years", null=True, blank=True)
    input_hash = models.CharField(max_length=64)
    rule_version = models.CharField(max_length=10)
    notes = models.JSONField(default=list, blank=True)
    tables = models.FileField(upload_to="studies")  # scarcity hours, as `entry_capacity` reads them

    class Meta:
        ordering = ("-pk",)
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.name

    @property
    def target_years_text(self) -> str:
        return ", ".join(map(str, self.target_years))

    @property
    def outage_costs(self) -> list[dict[str, Any]]:
        return self.simulation.outage_costs if hasattr(self, "simulation") else []

    def is_for_other_years(self, period: DeliveryPeriod) -> bool:
        return is_for_other_years(self.target_years, period.first_day, period.last_day)


class Simulation(models.Model):
    """A finished run of firmcap's own simulator.

    It has a study if any zone was short, or if its target years were stated.
    """

    name = models.CharField(max_length=150)
    author = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    created_at = models.DateTimeField("finished")
    years = models.PositiveIntegerField("simulated years")
    seed = models.PositiveIntegerField()
    firm_mw = models.JSONField(default=dict, blank=True)  # by zone, with what calibration added
    calibration = models.JSONField(null=True, blank=True)
    zones = models.JSONField()  # LOLE and EENS, as `simulate_adequacy` prints them
    outage_costs = models.JSONField(default=list, blank=True)  # likewise
    notes = models.JSONField(default=list, blank=True)
    input_hash = models.CharField(max_length=64)
    rule_version = models.CharField(max_length=10)
    system = models.FileField(upload_to="systems")  # as tables, if it came from another tool
    decimal_mark = models.CharField(max_length=1, blank=True)  # if its tables needed one stated
    study = models.OneToOneField(Study, models.PROTECT, null=True, blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name

    @property
    def command(self) -> str:
        """What replays it."""
        firm = [f"--firm={zone}={mw:.15g}" for zone, mw in self.firm_mw.items()]
        numbers = ["--years", str(self.years), "--seed", str(self.seed)]
        if self.decimal_mark:
            numbers += ["--decimal-mark", "point" if self.decimal_mark == "." else "comma"]
        if self.outage_costs:
            importing_only = self.study and self.study.importing_only
            numbers += ["--outage-costs", *(["--importing-only"] if importing_only else [])]
        return shlex.join(["firmcap", "simulate_adequacy", "FILE.zip", *numbers, *firm])


class ZoneResult(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="zones")
    zone = models.CharField(max_length=200)
    scarcity_hours = models.PositiveIntegerField()
    state_scarcity_hours = models.PositiveIntegerField()
    lole_hours = models.FloatField(null=True)
    simultaneous = models.JSONField(default=dict)
    short_together = models.JSONField(default=dict)
    by_month_and_hour = models.JSONField(default=list)

    class Meta:
        ordering = ("-study_id", "zone")
        constraints = (unique("one_result_per_zone", "study", "zone"),)

    def __str__(self) -> str:
        return f"{self.zone} in {self.study}"

    @property
    def hours_by_others_short(self) -> list[tuple[int, int]]:
        return sorted((int(count) - 1, hours) for count, hours in self.simultaneous.items())


class Contribution(models.Model):
    """What one neighbour gives a zone when that zone is short."""

    result = models.ForeignKey(ZoneResult, models.CASCADE, related_name="contributions")
    neighbour = models.CharField(max_length=200)
    method = models.CharField(
        max_length=12, choices={"flow_based": "Flow-based (Art. 8)", "ntc": "NTC (Art. 9)"}
    )
    region = models.CharField(max_length=200)
    mec_mw = MegawattField("maximum entry capacity")
    mean_contribution_mw = models.FloatField()
    standard_error_mw = models.FloatField(null=True)
    percentiles_mw = models.JSONField()
    distribution = models.JSONField()
    scarcity_ratio = models.FloatField()
    concurrent_stress = models.FloatField()

    class Meta:
        ordering = ("result", "neighbour")
        constraints = (unique("one_contribution", "result", "neighbour"),)

    def __str__(self) -> str:
        return f"{self.neighbour} to {self.result}"

    @property
    def percentiles(self) -> list[tuple[int, float]]:
        return sorted((int(percent), mw) for percent, mw in self.percentiles_mw.items())

    @property
    def outage_costs(self) -> list[dict[str, Any]]:
        own = self.result.zone, self.neighbour
        costs = self.result.study.outage_costs
        return [each for each in costs if (each["zone"], each["neighbour"]) == own]


class Recommendation(models.Model):
    """The RCC's figure for a border and period, and the TSO's answer (Art. 10(6), (7))."""

    class State(models.TextChoices):
        PENDING = "pending"
        SET = "set", "Set by the TSO"
        SUPERSEDED = "superseded"

    period = models.ForeignKey(
        DeliveryPeriod,
        models.PROTECT,
        verbose_name="delivery period",
        related_name="recommendations",
    )
    zone = models.ForeignKey(Zone, models.PROTECT, verbose_name="from zone", related_name="+")
    result = models.ForeignKey(ZoneResult, models.PROTECT, null=True, blank=True, related_name="+")
    # Empty where the study gives no figure for this border, as when the zone is never short.
    contribution = models.ForeignKey(
        Contribution, models.PROTECT, null=True, blank=True, related_name="+"
    )
    year_reason = models.TextField("why a study for other years was used", blank=True)
    author = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField("issued")
    standard_hours = models.DecimalField(max_digits=6, decimal_places=2, null=True, blank=True)
    standard_missed = models.BooleanField(null=True, blank=True)  # None: no standard, or no LOLE
    # Each with its zone, lole_hours and standard_hours.
    others_missing_standard = models.JSONField(default=list, blank=True)
    state = models.CharField(max_length=12, choices=State, default=State.PENDING)
    set_mw = MegawattField("maximum entry capacity", null=True, blank=True)
    reason = models.TextField(blank=True)
    national = models.ForeignKey(  # the same border in the TSO's own assessment (Art. 10(7))
        Contribution, models.PROTECT, null=True, blank=True, related_name="+"
    )

    class Meta:
        ordering = ("-pk",)
        constraints = (
            unique("one_pending_recommendation", "period", "zone", where=models.Q(state="pending")),
        )

    def __str__(self) -> str:
        return f"{self.zone} into {self.period}"

    @property
    def recommended_mw(self) -> Decimal | None:
        return self.contribution.mec_mw if self.contribution else None

    @property
    def warnings(self) -> list[str]:
        found = []
        if self.result and not self.result.study.target_years:
            found.append(
                f"The study states no target year, so it may not be for {self.period} (Art. 10(3))."
            )
        if self.result and not self.contribution:
            why = (
                "The study does not have this border"
                if self.result.scarcity_hours
                else f"{self.period.mechanism.zone} is never short in this study"
            )
            found.append(f"{why}, so it gives no figure. The TSO sets one, even 0, with a reason.")
        return found
