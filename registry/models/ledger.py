"""The ledger of MW. Entries are only added; `queries.positions` reads positions from them."""

from typing import Any

from django.db import models

from core.models import AuditEvent, Zone
from core.models.fields import MegawattField, SignedMegawattField, check
from registry.models.entry import EntryCapacity
from registry.models.mechanisms import LocationalArea, Mechanism
from registry.models.participation import Obligation
from registry.models.units import Cmu
from registry.rules.participation import Days


class LedgerEntry(models.Model):
    first_day = models.DateField()
    last_day = models.DateField()
    entered_at = models.DateTimeField("entered")
    event = models.ForeignKey(AuditEvent, models.PROTECT, null=True, blank=True, related_name="+")
    # Made by the upgrade, from the records of a release that had no ledger.
    is_inherited = models.BooleanField("inherited", default=False)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("An entry of the ledger is never changed.")
        super().save(*args, **kwargs)

    @property
    def days(self) -> Days:
        return Days(self.first_day, self.last_day)


_IN_ORDER = models.Q(first_day__lte=models.F("last_day")), "An entry has at least one day."


class CommitmentEntry(LedgerEntry):
    """MW that a CMU comes to owe a mechanism, or is relieved of."""

    class Cause(models.TextChoices):
        AWARD = "award"
        RECORDING = "recording"
        TRADE = "trade"
        TERMINATION = "termination"
        MOVE = "move", "Brought in"
        CORRECTION = "correction"

    cmu = models.ForeignKey(Cmu, models.PROTECT, verbose_name="CMU", related_name="commitments")
    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="commitments")
    obligation = models.ForeignKey(Obligation, models.PROTECT, related_name="entries")
    # The obligation by which the mechanism first bought these MW.
    contract = models.ForeignKey(Obligation, models.PROTECT, related_name="+")
    # On both sides of a trade, the buyer's obligation.
    trade = models.ForeignKey(
        Obligation, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    # If it reverses a termination, that one's entry. It counts only where that entry does.
    reverses = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="reversals", db_index=False
    )
    cause = models.CharField(max_length=12, choices=Cause)
    change_mw = SignedMegawattField("change")
    is_new = models.BooleanField("new capacity")
    area = models.ForeignKey(
        LocationalArea,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name="locational area",
        related_name="+",
    )
    zone = models.ForeignKey(  # only for a foreign CMU
        Zone, models.PROTECT, null=True, blank=True, verbose_name="from zone", related_name="+"
    )
    # The same span as instants, since mechanisms in different time zones overlap by the hour.
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField()

    class Meta:
        ordering = ("-pk",)
        verbose_name_plural = "commitment entries"
        constraints = (check("commitment_entry_in_order", *_IN_ORDER),)

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        return f"CMT-{self.pk:06}"


class Movement(LedgerEntry):
    """MW of a border's entry capacity that go from one account to another."""

    class Account(models.TextChoices):
        MAXIMUM = "maximum"  # where MW come from when the TSO sets its figure
        FREE = "free"
        HELD_BACK = "held_back", "Held back"
        ON_OFFER = "on_offer", "On offer"
        HELD = "held"

    class Cause(models.TextChoices):
        MAXIMUM = "maximum", "Maximum set"
        AUCTION = "auction"
        ALLOCATION = "allocation"
        TRANSFER = "transfer"
        TRADE = "trade"
        RETURN = "return"

    entry_capacity = models.ForeignKey(
        EntryCapacity, models.PROTECT, verbose_name="border", related_name="movements"
    )
    source = models.CharField("from", max_length=10, choices=Account)
    target = models.CharField("to", max_length=10, choices=Account)
    giver = models.ForeignKey(Cmu, models.PROTECT, null=True, blank=True, related_name="+")
    receiver = models.ForeignKey(Cmu, models.PROTECT, null=True, blank=True, related_name="+")
    quantity_mw = MegawattField("quantity")
    cause = models.CharField(max_length=12, choices=Cause)

    class Meta:
        ordering = ("-pk",)
        constraints = (
            check("movement_in_order", *_IN_ORDER),
            check("movement_above_zero", models.Q(quantity_mw__gt=0), "It moves above 0 MW."),
        )

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        return f"MOV-{self.pk:06}"

    @property
    def source_name(self) -> str:
        return str(self.giver.code) if self.giver else self.get_source_display()

    @property
    def target_name(self) -> str:
        return str(self.receiver.code) if self.receiver else self.get_target_display()
