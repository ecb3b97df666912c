"""A workbook that brings a registry in, part by part."""

from typing import Any

from django.db import models

from core.models import Job, Organisation
from registry.models.imports import _stored_name
from registry.models.units import Unit


class Step(models.IntegerChoices):
    """Each waits for those before it."""

    PLACES = 1, "Zones and organisations"
    UNITS = 2, "Units and CMUs"
    APPROVAL = 3, "Approval of the units"
    CONTRACTS = 4, "Mechanisms and contracts"
    ENTRY_CAPACITY = 5, "Entry capacity"
    HOLDINGS = 6, "Unused entry capacity"


class Move(models.Model):
    class State(models.TextChoices):
        CHECKING = "checking"
        FAULTY = "faulty", "Not accepted"
        PREVIEW = "preview"
        BEGUN = "begun", "Pending"
        DONE = "done"
        DISCARDED = "discarded"

    organisation = models.ForeignKey(
        Organisation, models.PROTECT, verbose_name="uploaded by", related_name="moves"
    )
    name = models.CharField("file", max_length=255)
    file = models.FileField(upload_to=_stored_name, blank=True)
    spelling = models.JSONField(default=dict, blank=True)
    uploaded_at = models.DateTimeField("uploaded")
    state = models.CharField(max_length=10, choices=State, default=State.CHECKING)
    job = models.ForeignKey(Job, models.PROTECT, null=True, blank=True, related_name="+")
    faults = models.JSONField(default=list, blank=True)
    notes = models.JSONField(default=list, blank=True)
    known = models.JSONField(default=dict, blank=True)  # by table: rows that were here already
    # Each with step, party (a name), party_id, rows (numbers by table), notes and is_done.
    parts = models.JSONField(default=list, blank=True)
    parties = models.ManyToManyField(Organisation, blank=True, related_name="+")
    units = models.ManyToManyField(Unit, blank=True, related_name="+")  # those to be approved

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name

    def is_done(self, part: dict[str, Any]) -> bool:
        """A TSO may also decide on the units in its own list, unless its part has a note."""
        is_plain_approval = part["step"] == Step.APPROVAL and not part["notes"]
        if part["is_done"] or not is_plain_approval or self.state != self.State.BEGUN:
            return bool(part["is_done"])
        here = self.units.filter(control_area__tso=part["party_id"])
        return not here.filter(state=Unit.State.SUBMITTED).exists()

    def parts_due(self) -> list[dict[str, Any]]:
        """The parts that can be confirmed now, once the uploader has confirmed the preview."""
        parts = self.parts if self.state == self.State.BEGUN else []
        waiting = [part for part in parts if not self.is_done(part)]
        return [part for part in waiting if part["step"] == waiting[0]["step"]]

    def awaits(self, organisation: Organisation | None) -> bool:
        if self.state == self.State.PREVIEW:
            return self.organisation == organisation
        return any(
            organisation and part["party_id"] == organisation.pk for part in self.parts_due()
        )

    def parts_for(self, reader: Organisation) -> list[dict[str, Any]]:
        """Its parts in words. Only the uploader and its own party read a part's notes."""
        due = self.parts_due()
        return [
            {
                "step": Step(part["step"]).label,
                "party": part["party"],
                "counts": {table: len(numbers) for table, numbers in sorted(part["rows"].items())},
                "notes": part["notes"]
                if reader.pk in (part["party_id"], self.organisation_id)
                else [],
                "state": "Done" if self.is_done(part) else "Pending" if part in due else "To come",
            }
            for part in self.parts
        ]

    @property
    def is_busy(self) -> bool:
        return bool(self.job and self.job.is_active)

    @property
    def state_label(self) -> str:
        if self.state == self.State.CHECKING and self.job and not self.is_busy:
            return self.job.get_state_display()
        is_over = self.state == self.State.BEGUN and not self.parts_due()
        return str(self.State.DONE.label if is_over else self.get_state_display())
