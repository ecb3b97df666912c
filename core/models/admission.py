"""How people and organisations come in. Each is proved by a link sent to an e-mail address."""

from django.db import models

from core.countries import country_choices
from core.models.fields import unique
from core.models.people import Organisation, Role, User


class AccessRequest(models.Model):
    """A sign-up. Providers are admitted once their address is confirmed; other roles must ask."""

    class State(models.TextChoices):
        UNCONFIRMED = "unconfirmed"
        PENDING = "pending"
        ADMITTED = "admitted"
        DECLINED = "declined"

    SELF_SERVICE = frozenset({Role.PROVIDER, Role.BSP})

    name = models.CharField("your name", max_length=150)
    email = models.EmailField("e-mail address")
    organisation_name = models.CharField("organisation", max_length=200)
    country = models.CharField(max_length=2, choices=country_choices)
    roles = models.JSONField()
    note = models.TextField("note to the registry operator", blank=True)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField("asked")
    state = models.CharField(max_length=12, choices=State, default=State.UNCONFIRMED)
    user = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="access_requests"
    )
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.organisation_name

    @property
    def role_names(self) -> str:
        return ", ".join(Role(role).label for role in self.roles)


class Invitation(models.Model):
    class State(models.TextChoices):
        PENDING = "pending"
        ACCEPTED = "accepted"
        REVOKED = "revoked"

    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="invitations")
    email = models.EmailField("e-mail address")
    is_admin = models.BooleanField(
        "admin", default=False, help_text="An admin invites and removes people."
    )
    invited_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField("expires")
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)

    link = ""  # known only to the operation that makes it

    class Meta:
        ordering = ("-pk",)
        constraints = (
            unique(
                "one_pending_invitation", "organisation", "email", where=models.Q(state="pending")
            ),
        )

    def __str__(self) -> str:
        return self.email
