"""The record of heavy work."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from core.models.fields import check
from core.models.people import Organisation, User


class Job(models.Model):
    """Heavy work. This row is the record; Celery carries only its id."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    class Queue(models.TextChoices):
        MARKETS = "markets"  # gates, clearings, mail: what has a deadline
        LONG = "long"

    queue = models.CharField(max_length=10, choices=Queue, default=Queue.MARKETS)
    kind = models.CharField(max_length=60)
    title = models.CharField(max_length=300)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="jobs")
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    parameters = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    uploads = models.JSONField(default=dict)  # purpose: [user's name for it, name in storage]
    input_hash = models.CharField(max_length=64, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    percent = models.PositiveSmallIntegerField("progress", default=0)
    step = models.CharField(max_length=200, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField("started")
    seen_at = models.DateTimeField()  # when it was last sent, or its worker last showed life
    finished_at = models.DateTimeField("finished", null=True, blank=True)
    result_type = models.CharField(max_length=60, blank=True)
    result_id = models.BigIntegerField(null=True, blank=True)
    result_link = models.CharField(max_length=200, blank=True)
    faults = models.JSONField(default=list)
    # A job may split into batches, round after round. Each batch is a job that users do not see.
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="batches")
    attempts_before_round = models.PositiveSmallIntegerField(default=0)
    awaits_batches = models.BooleanField(default=False)
    memo = models.JSONField(default=dict)  # what it keeps from one round to the next

    class Meta:
        ordering = ("-pk",)
        constraints = (check("job_percent", models.Q(percent__lte=100), "Progress ends at 100%."),)

    def __str__(self) -> str:
        return self.title

    @property
    def is_active(self) -> bool:
        return self.state in (self.State.QUEUED, self.State.RUNNING)
