"""Availability checks: their terms, the plan that is drawn from those, and the results."""

import secrets
from calendar import day_name, month_name
from collections.abc import Sequence
from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from core.models import Organisation
from core.models.fields import MegawattField, check, unique
from core.times import show_time
from registry.models import Cmu, DeliveryPeriod, Mechanism
from settlement.rules.hours import ReferencePeriod, Span
from settlement.rules.plan import seed_digest
from settlement.rules.volumes import non_available_mw

MONTHS = dict(enumerate(month_name[1:], start=1))
WEEKDAYS = dict(enumerate(day_name, start=1))


def _listed(chosen: Sequence[int], names: dict[int, str], if_all: str) -> str:
    return if_all if len(chosen) == len(names) else ", ".join(names[at][:3] for at in chosen)


class Method(models.TextChoices):
    MONITORING = "monitoring", "Market monitoring"
    ACTIVATION_TEST = "activation_test", "Activation test"


class CheckTerms(models.Model):
    """What the operator tells TSOs and providers about one period's checks (Art. 17(2))."""

    period = models.OneToOneField(
        DeliveryPeriod,
        models.PROTECT,
        verbose_name="delivery period",
        related_name="check_terms",
        error_messages={"unique": "This period has its terms already."},
    )
    months = models.JSONField()
    weekdays = models.JSONField()
    from_hour = models.PositiveSmallIntegerField(
        "from the hour",
        default=0,
        validators=[MaxValueValidator(23)],
        help_text="On the mechanism's own clock, from 0 to 23.",
    )
    to_hour = models.PositiveSmallIntegerField(
        "until the hour",
        default=24,
        validators=[MinValueValidator(1), MaxValueValidator(24)],
        help_text="From 1 to 24. With 16 and 19, the last hour starts at 18:00.",
    )
    minimum_checks = models.PositiveSmallIntegerField(
        "least number of checks",
        validators=[MinValueValidator(1), MaxValueValidator(1000)],
        help_text="For each CMU, in the delivery period. Every hour of stress is checked as well.",
    )
    method = models.CharField(max_length=20, choices=Method, default=Method.MONITORING)
    deadline_days = models.PositiveSmallIntegerField(
        "days to report a result",
        default=5,
        validators=[MinValueValidator(1), MaxValueValidator(365)],
    )
    notes = models.TextField(blank=True, help_text="How to test, and how to exchange the data.")
    seed = models.CharField(max_length=32, editable=False)
    # Hashes of what the plan depends on, so that it is drawn again when that changes.
    plan_basis = models.CharField(max_length=64, blank=True, editable=False)
    planned_at = models.DateTimeField("plan updated", null=True, blank=True, editable=False)

    shown_seed: str | None  # added by `queries.check_terms`

    class Meta:
        ordering = ("period",)
        verbose_name = verbose_name_plural = "terms of checks"
        constraints = (
            check(
                "reference_has_hours",
                ~models.Q(from_hour=models.F("to_hour")),
                "The hours must not end as they begin. For the whole day, give 0 and 24.",
            ),
        )

    def __str__(self) -> str:
        return f"Checks in {self.period}"

    def reference(self, stress: Sequence[Span] = ()) -> ReferencePeriod:
        months, weekdays = frozenset(self.months), frozenset(self.weekdays)
        timezone = self.period.mechanism.timezone
        return ReferencePeriod(timezone, months, weekdays, self.from_hour, self.to_hour, stress)

    @property
    def reference_text(self) -> str:
        days = _listed(self.weekdays, WEEKDAYS, "every day")
        months = _listed(self.months, MONTHS, "all year")
        return f"{self.from_hour:02}:00 to {self.to_hour:02}:00; {days}; {months}"

    @property
    def seed_digest(self) -> str:
        return seed_digest(self.seed)


def _random_id() -> int:
    return secrets.randbits(52)


class PlannedCheck(models.Model):
    """An hour for which the TSO owes a result. It stays on record if it no longer applies."""

    class Cause(models.TextChoices):
        DRAWN = "drawn", "Drawn at random"
        STRESS = "stress", "System stress"

    class State(models.TextChoices):
        COMING = "coming"
        MISSING = "missing"
        OVERDUE = "overdue"
        REPORTED = "reported"
        LAPSED = "lapsed"

    # Gaps between serial numbers would tell a provider how many checks are still to come.
    id = models.BigIntegerField(primary_key=True, default=_random_id, editable=False)
    terms = models.ForeignKey(CheckTerms, models.PROTECT, related_name="planned")
    cmu = models.ForeignKey(Cmu, models.PROTECT, verbose_name="CMU", related_name="planned_checks")
    hour = models.DateTimeField()
    cause = models.CharField(max_length=10, choices=Cause)
    due_at = models.DateTimeField("result due")
    lapsed_because = models.CharField(max_length=100, blank=True)
    reminded = models.BooleanField(default=False)

    # Added by `queries.planned_checks`.
    result_id: int | None
    state: str

    class Meta:
        ordering = ("hour", "cmu_id")
        constraints = (unique("one_planned_check", "terms", "cmu", "hour"),)

    def __str__(self) -> str:
        mechanism = self.mechanism
        return f"{self.cmu.code} for {mechanism}, {show_time(self.hour, mechanism.timezone)}"

    @property
    def mechanism(self) -> Mechanism:
        return self.terms.period.mechanism

    @property
    def state_label(self) -> str:
        return self.State(self.state).label


class CheckFile(models.Model):
    """A TSO's upload, which was taken whole."""

    name = models.CharField(max_length=255)
    tso = models.ForeignKey(Organisation, models.PROTECT, verbose_name="TSO", related_name="+")
    stored_at = models.DateTimeField("stored")
    input_hash = models.CharField(max_length=64)
    added = models.PositiveIntegerField("new results", default=0)
    corrected = models.PositiveIntegerField("corrections", default=0)
    unchanged = models.PositiveIntegerField("known already", default=0)
    reason = models.TextField(blank=True)
    notes = models.JSONField(default=list, blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name


class AvailabilityCheck(models.Model):
    """What the TSO found in one hour, for one mechanism. A correction is a new row."""

    cmu = models.ForeignKey(Cmu, models.PROTECT, verbose_name="CMU", related_name="checks")
    # Every index slows the storing of millions of rows, and these are always read by CMU or hour.
    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="checks", db_index=False)
    # Empty in a year of a long contract for which the operator has defined no period.
    period = models.ForeignKey(
        DeliveryPeriod,
        models.PROTECT,
        verbose_name="delivery period",
        null=True,
        blank=True,
        related_name="checks",
        db_index=False,
    )
    hour = models.DateTimeField(help_text="The start of the hour that was checked.")
    available_mw = MegawattField(
        "available",
        help_text=(
            "Energy delivered, capacity offered in a market, and capacity held back by a system"
            " operator all count (Art. 18(5))."
        ),
    )
    method = models.CharField(max_length=20, choices=Method, default=Method.MONITORING)
    reported_at = models.DateTimeField("reported")
    file = models.ForeignKey(
        CheckFile, models.PROTECT, null=True, blank=True, related_name="checks"
    )
    is_current = models.BooleanField("in force", default=True)
    withdrawn_at = models.DateTimeField("withdrawn", null=True, blank=True)
    corrects = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="correction"
    )
    # Set by a termination that is backdated over this hour: that one's first entry in the ledger
    # of MW. Terminations from that entry on do not count for this hour (law EUR 2).
    judged_before_entry = models.BigIntegerField(null=True, blank=True, editable=False)

    # Added by `queries.checks`, from the obligations as the registry records them now.
    commitment_mw: Decimal
    all_commitments_mw: Decimal

    class Meta:
        ordering = ("-hour", "cmu_id")
        indexes = (
            # Read backwards for the list. Its hours rise, since a B-tree grows best at its end.
            models.Index(fields=["hour", "-cmu"], name="check_by_hour"),
            models.Index(
                fields=["withdrawn_at"],
                condition=models.Q(withdrawn_at__isnull=False),
                name="check_withdrawn",
            ),
        )
        constraints = (
            unique(
                "one_current_check",
                "cmu",
                "mechanism",
                "hour",
                where=models.Q(is_current=True),
                message="This hour has a result already. Open it to correct it.",
            ),
        )

    def __str__(self) -> str:
        return (
            f"{self.cmu.code} for {self.mechanism}, {show_time(self.hour, self.mechanism.timezone)}"
        )

    @property
    def non_available_mw(self) -> Decimal | None:
        if not self.is_current:
            return None
        return non_available_mw(self.commitment_mw, self.available_mw, self.all_commitments_mw)


class CheckTally(models.Model):
    """Sums of like results, so that a list or report need not go through millions of them."""

    cmu = models.ForeignKey(Cmu, models.PROTECT, related_name="+")
    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="+")
    period = models.ForeignKey(DeliveryPeriod, models.PROTECT, null=True, related_name="+")
    method = models.CharField(max_length=20, choices=Method)
    is_current = models.BooleanField()
    rows = models.IntegerField(default=0)
    # No result lies outside these.
    first_hour = models.DateTimeField()
    last_hour = models.DateTimeField()
    # Of the results in force, but for hours in which the market was suspended.
    checks = models.IntegerField(default=0)
    committed_kwh = models.BigIntegerField(default=0)
    non_available_kwh = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Results of {self.cmu} for {self.mechanism}"
