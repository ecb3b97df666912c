"""The record of one action on many rows."""

from django.db import models

from core.models.jobs import Job
from core.models.people import Organisation


class BulkAction(models.Model):
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    resource = models.CharField(max_length=60)
    slug = models.CharField(max_length=60)
    title = models.CharField("action", max_length=200)
    values = models.JSONField(blank=True)  # the form's, as `core.bulk.values` writes them
    row_ids = models.JSONField()
    row_count = models.PositiveIntegerField("rows")
    outcomes = models.JSONField(default=list, blank=True)  # each with id, name, outcome and fault
    fault_count = models.PositiveIntegerField("rows with a fault", default=0)
    job = models.ForeignKey(Job, models.PROTECT, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField("started")
    done_at = models.DateTimeField("done", null=True, blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"{self.title}: {self.row_count:,} row{'s' * (self.row_count != 1)}"

    @property
    def state(self) -> str:
        """Its job's, until that is done."""
        if self.job and self.job.state != Job.State.DONE:
            return "running" if self.job.is_active else self.job.state
        return "done" if self.done_at else "preview"

    @property
    def state_label(self) -> str:
        return self.state.capitalize()

    @property
    def sound_count(self) -> int:
        return self.row_count - self.fault_count
