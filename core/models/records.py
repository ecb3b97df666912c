"""The audit trail, the inbox and the outbox."""

from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from core.models.fields import unique
from core.models.people import Organisation, User


class AuditEvent(models.Model):
    """What was done to an object, by whom. Whoever may see the object may see its events."""

    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    subject_type = models.CharField(max_length=60)
    subject_id = models.BigIntegerField()
    action = models.CharField(max_length=60)
    summary = models.TextField()
    changes = models.JSONField(default=dict, encoder=DjangoJSONEncoder)  # field: [before, after]
    private = models.BooleanField(default=False)  # drafts: for the acting organisation alone
    # Its link in the hash chain, added just after its commit.
    number = models.BigIntegerField(null=True, unique=True)
    digest = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ("-pk",)
        indexes = (models.Index(fields=["subject_type", "subject_id"]),)

    def __str__(self) -> str:
        return self.summary

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("An audit event is never changed.")
        super().save(*args, **kwargs)


class AuditHead(models.Model):
    """The one row that says where the chain ends."""

    number = models.BigIntegerField(default=0)
    digest = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return f"{self.number}:{self.digest}"


class Performed(models.Model):
    """A request that has been carried out, so that a retry of it is not."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=64)
    request = models.CharField(max_length=64)  # its fingerprint
    at = models.DateTimeField(db_index=True)
    results = models.JSONField(default=list)  # each a model's label and an id
    is_list = models.BooleanField(default=False)

    class Meta:
        constraints = (unique("one_request_per_key", "user", "key"),)

    def __str__(self) -> str:
        return self.key


class Notice(models.Model):
    """A message in an organisation's inbox."""

    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="notices")
    at = models.DateTimeField("received")
    subject = models.CharField(max_length=300)
    body = models.TextField(blank=True)
    link = models.CharField(max_length=200, blank=True)
    read_at = models.DateTimeField("read", null=True, blank=True)
    posted = models.BooleanField(default=False, db_index=True)  # as e-mail
    # If it is about many objects: the links of those whose task is not done yet.
    open_links = models.JSONField(null=True, blank=True)

    class Meta:
        ordering = ("-at", "-pk")

    def __str__(self) -> str:
        return self.subject


class Letter(models.Model):
    """An e-mail that has yet to be sent."""

    to = models.EmailField()
    subject = models.CharField(max_length=200)
    body = models.TextField()
    created_at = models.DateTimeField()
    due_at = models.DateTimeField(db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.subject
