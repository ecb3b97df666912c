"""A CMU's applications to mechanisms, and its obligations in them (Art. 27(2))."""

from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from core.models.fields import EuroField, MegawattField, check, unique
from registry.models.mechanisms import DeliveryPeriod, LocationalArea
from registry.models.units import Cmu
from registry.rules.participation import Days, derated_mw


class Application(models.Model):
    """Prequalification of a CMU for one delivery period."""

    class State(models.TextChoices):
        SUBMITTED = "submitted"
        RETURNED = "returned", "Returned for correction"
        PROVISIONALLY_ACCEPTED = "provisionally_accepted", "Provisionally accepted"
        PROVISIONALLY_REJECTED = "provisionally_rejected", "Provisionally rejected"
        ACCEPTED = "accepted"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"

    UNDECIDED = (State.SUBMITTED, State.PROVISIONALLY_ACCEPTED, State.PROVISIONALLY_REJECTED)
    WITHDRAWABLE = (*UNDECIDED, State.RETURNED)
    ENDED = (State.WITHDRAWN, State.REJECTED)

    cmu = models.ForeignKey(Cmu, models.PROTECT, verbose_name="CMU", related_name="applications")
    period = models.ForeignKey(
        DeliveryPeriod, models.PROTECT, verbose_name="delivery period", related_name="applications"
    )
    new_capacity_mw = MegawattField(
        "new capacity",
        default=Decimal(0),
        help_text=(
            "The part of the CMU that is newly built or refurbished. Only that part may offer for"
            " more than one year. Include MW that have a running contract for new capacity."
        ),
    )
    note = models.TextField("note to the operator", blank=True)
    state = models.CharField(max_length=25, choices=State, default=State.SUBMITTED)
    submitted_at = models.DateTimeField("submitted")
    submissions = models.PositiveSmallIntegerField(default=1)

    open_to_review = models.BooleanField(default=False)  # accepted, and a contest of it was upheld
    intermediary_result = models.CharField(max_length=25, choices=State, blank=True)
    decided_at = models.DateTimeField("decided", null=True, blank=True)
    reason = models.TextField(
        blank=True, help_text="Needed unless you accept. The provider will see it."
    )
    derating_factor = models.DecimalField(
        "de-rating factor",
        max_digits=5,
        decimal_places=4,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal("0.0001")), MaxValueValidator(Decimal(1))],
        help_text=(
            "The part of the capacity that can be counted on in scarcity, such as 0.85. Leave it"
            " empty to use the period's factors."
        ),
    )
    qualified_mw = MegawattField("qualified de-rated capacity", null=True, blank=True)
    existing_mw = MegawattField("of which existing", default=Decimal(0))
    max_duration_years = models.PositiveSmallIntegerField(
        "longest contract for its new capacity, in years",
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(100)],
    )
    area = models.ForeignKey(
        LocationalArea,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name="locational area",
        related_name="+",
        help_text="The innermost area in which it stands. A foreign CMU is in none.",
    )
    is_clean = models.BooleanField(
        "clean unit", default=False, help_text="It wins ties against units that are not."
    )

    class Meta:
        ordering = ("-pk",)
        constraints = (
            unique(
                "one_application",
                "cmu",
                "period",
                message="This CMU has applied for this period already.",
            ),
            check(
                "accepted_is_qualified",
                ~models.Q(state="accepted") | models.Q(qualified_mw__isnull=False),
                "An accepted CMU has a qualified capacity.",
            ),
        )

    def __str__(self) -> str:
        return f"{self.cmu} for {self.period}"

    @property
    def receipt(self) -> str:
        return f"APP-{self.pk:06}-{self.submissions}"

    @property
    def usable_mw(self) -> Decimal:
        """Its qualified capacity, or less if its units have shrunk since."""
        if self.qualified_mw is None or self.derating_factor is None:
            return Decimal(0)
        return min(self.qualified_mw, derated_mw(self.cmu.capacity_mw, self.derating_factor))

    @property
    def awaits_result(self) -> bool:
        return self.state in self.UNDECIDED or self.open_to_review

    @property
    def is_foreign(self) -> bool:
        return self.period.mechanism.is_abroad(self.cmu.control_area.zone)


class Obligation(models.Model):
    """MW that a CMU owes a mechanism. It begins in `period`, and may outlast it."""

    class Market(models.TextChoices):
        PRIMARY = "primary"
        SECONDARY = "secondary"

    cmu = models.ForeignKey(Cmu, models.PROTECT, verbose_name="CMU", related_name="obligations")
    period = models.ForeignKey(
        DeliveryPeriod, models.PROTECT, verbose_name="delivery period", related_name="obligations"
    )
    quantity_mw = MegawattField("quantity")
    price = EuroField("price per MW per year")
    first_day = models.DateField()
    last_day = models.DateField()
    # The same span as instants, since mechanisms in different time zones overlap by the hour.
    starts_at = models.DateTimeField(editable=False)
    ends_at = models.DateTimeField(editable=False)
    # If it was terminated, the end that had been agreed. Its seller stays relieved until then.
    agreed_last_day = models.DateField(null=True, blank=True, editable=False)
    agreed_ends_at = models.DateTimeField(null=True, blank=True, editable=False)
    market = models.CharField(max_length=10, choices=Market, default=Market.PRIMARY)
    taken_from = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="passed_on",
        db_index=False,
        help_text=(
            "In a secondary trade, the obligation whose holder is relieved of these MW on these"
            " days."
        ),
    )
    origin = models.CharField(max_length=200, help_text="The auction or trade that it comes from.")
    agreed_price = EuroField(null=True, blank=True, editable=False)  # between a trade's parties
    warning = models.TextField(blank=True, editable=False)  # what the operator was warned of
    corrected_at = models.DateTimeField("corrected", null=True, blank=True, editable=False)
    # It then has no days, like one that was terminated before it began.
    voided_at = models.DateTimeField("voided", null=True, blank=True, editable=False)
    # Of a contract that was brought in: its number before, and its start if that was earlier.
    external_reference = models.CharField(max_length=60, blank=True, editable=False)
    began_on = models.DateField(null=True, blank=True, editable=False)

    class Meta:
        ordering = ("-pk",)
        # Nearly all rows have none, and SQLite would judge a full index useless and scan instead.
        indexes = (
            models.Index(
                fields=["taken_from"],
                condition=models.Q(taken_from__isnull=False),
                name="obligation_taken_from",
            ),
        )
        constraints = (
            check(
                "obligation_above_zero", models.Q(quantity_mw__gt=0), "An obligation is above 0 MW."
            ),
            check(
                "obligation_in_order",
                models.Q(first_day__lte=models.F("last_day"))
                | models.Q(agreed_last_day__isnull=False),
                "The last day must not come before the first.",
            ),
            check(
                "only_secondary_is_taken",
                models.Q(market="secondary") | models.Q(taken_from__isnull=True),
                "Only a secondary obligation is taken from another.",
            ),
        )

    def __str__(self) -> str:
        return f"{self.reference} of {self.cmu}"

    @property
    def reference(self) -> str:
        return f"OBL-{self.pk:06}"

    @property
    def days(self) -> Days:
        return Days(self.first_day, self.last_day)

    @property
    def is_terminated(self) -> bool:
        return bool(self.agreed_last_day and not self.voided_at)

    @property
    def agreed_days(self) -> Days:
        return Days(self.first_day, self.agreed_last_day or self.last_day)
