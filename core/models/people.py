"""People, the organisations that they act for, and those organisations' roles."""

from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models.functions import Lower

from core.countries import country_choices
from core.models.fields import unique


class Role(models.TextChoices):
    PROVIDER = "provider", "Capacity provider"
    TSO = "tso", "TSO"
    OPERATOR = "operator", "CM operator"
    RCC = "rcc", "RCC"
    NRA = "nra", "NRA"
    ACER = "acer", "ACER"
    REGISTRY = "registry", "Registry operator"
    BSP = "bsp", "Balancing service provider"


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())


class User(AbstractBaseUser):
    email = models.EmailField("e-mail address", unique=True)
    name = models.CharField(max_length=150)
    is_active = models.BooleanField(default=True)
    second_factor_at = models.DateTimeField(null=True, blank=True)  # since when it has one

    USERNAME_FIELD = EMAIL_FIELD = "email"
    objects: ClassVar[UserManager] = UserManager()

    def __str__(self) -> str:
        return self.name


class OrganisationQuerySet(models.QuerySet["Organisation"]):
    def having(self, role: Role) -> "OrganisationQuerySet":
        return self.filter(appointments__role=role)

    def nras_of(self, country: str) -> "OrganisationQuerySet":
        return self.having(Role.NRA).filter(country=country)


class Organisation(models.Model):
    name = models.CharField(max_length=200)
    country = models.CharField(max_length=2, choices=country_choices)
    suspended_at = models.DateTimeField("suspended", null=True, blank=True)
    suspension_reason = models.TextField(blank=True)

    objects = OrganisationQuerySet.as_manager()

    class Meta:
        ordering = ("name",)
        constraints = (
            unique(
                "organisation_name", Lower("name"), message="An organisation has this name already."
            ),
        )

    def __str__(self) -> str:
        return self.name

    @property
    def roles(self) -> list[str]:
        return sorted(appointment.role for appointment in self.appointments.all())

    @property
    def operates_a_mechanism(self) -> bool:
        return self.operated_mechanisms.exists()

    @property
    def role_names(self) -> str:
        return ", ".join(Role(role).label for role in self.roles)


class Appointment(models.Model):
    """An organisation holds a role."""

    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="appointments")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        constraints = (unique("one_appointment_per_role", "organisation", "role"),)

    def __str__(self) -> str:
        return f"{self.organisation} as {self.get_role_display()}"


class Membership(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="memberships")
    is_admin = models.BooleanField("admin", default=False, help_text="Invites and removes people.")

    class Meta:
        ordering = ("pk",)
        constraints = (unique("one_membership", "user", "organisation"),)

    def __str__(self) -> str:
        return f"{self.user} at {self.organisation}"


class ApiToken(models.Model):
    """Lets a program act as one person for one organisation. Only its hash is stored."""

    membership = models.ForeignKey(Membership, models.CASCADE, related_name="tokens")
    name = models.CharField(
        max_length=100, help_text="What will use it, so that you know it later."
    )
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField("created")
    expires_at = models.DateTimeField("expires")
    revoked_at = models.DateTimeField("revoked", null=True, blank=True)

    secret: str | None = None  # known only to the request that makes it

    class Meta:
        ordering = ("-pk",)
        verbose_name = "API token"

    def __str__(self) -> str:
        return self.name
