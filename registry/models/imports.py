"""Files that providers upload: lists of units, and supporting documents."""

import uuid

from django.db import models

from core.models import Organisation
from registry.models.units import Unit


def _stored_name(instance: models.Model, _name: str) -> str:
    """The user's name for a file never reaches the disk."""
    return f"{instance._meta.model_name}s/{uuid.uuid4()}"


class UnitImport(models.Model):
    class State(models.TextChoices):
        PREVIEW = "preview", "Pending"
        IMPORTED = "imported"

    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="unit_imports")
    name = models.CharField("file", max_length=255)
    file = models.FileField(upload_to=_stored_name, blank=True)
    uploaded_at = models.DateTimeField("uploaded")
    state = models.CharField(max_length=10, choices=State, default=State.PREVIEW)
    headings = models.JSONField()
    choices = models.JSONField(blank=True)  # the values of the matching form
    rows = models.PositiveIntegerField(default=0)
    fault_count = models.PositiveIntegerField("faults", default=0)
    preview = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name


class Document(models.Model):
    """Supports a unit's registration. Whoever may see the unit may download it."""

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="documents")
    title = models.CharField(max_length=150, help_text="Such as “Connection agreement”.")
    name = models.CharField("file", max_length=255)
    file = models.FileField(upload_to=_stored_name)
    size_bytes = models.PositiveIntegerField()
    sha256 = models.CharField("SHA-256", max_length=64)
    uploaded_at = models.DateTimeField("uploaded")

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.title
