"""Messages and contests about a case, and announcements of system stress."""

from typing import Any, Self

from django.db import models

from core.models import Organisation
from core.models.fields import check, unique
from core.times import show_time
from registry.models.entry import Transfer
from registry.models.mechanisms import Mechanism
from registry.models.participation import Application, Obligation
from registry.models.units import Unit

Case = Unit | Application | Obligation | Transfer
CASES = ("unit", "application", "obligation", "transfer")


def _about_exactly_one(*fields: str) -> models.Q:
    only = (
        models.Q(**{f"{other}__isnull": other != field for other in fields}) for field in fields
    )
    return models.Q(*only, _connector=models.Q.OR)


class AboutACase(models.Model):
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, blank=True, related_name="%(class)ss")
    application = models.ForeignKey(
        Application, models.PROTECT, null=True, blank=True, related_name="%(class)ss"
    )
    obligation = models.ForeignKey(
        Obligation, models.PROTECT, null=True, blank=True, related_name="%(class)ss"
    )
    transfer = models.ForeignKey(
        Transfer, models.PROTECT, null=True, blank=True, related_name="%(class)ss"
    )
    about = models.CharField(max_length=400)  # the case's name, so that a list needs no join

    class Meta:
        abstract = True

    @classmethod
    def of(cls, case: models.Model, **values: Any) -> Self:
        return cls(**{str(case._meta.model_name): case}, about=str(case)[:400], **values)


class Contest(AboutACase):
    """A decision contested before the NRA where the capacity stands (Art. 28(10), 31(8))."""

    class State(models.TextChoices):
        OPEN = "open"
        UPHELD = "upheld"
        DISMISSED = "dismissed"
        WITHDRAWN = "withdrawn"

    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    respondent = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    country = models.CharField(max_length=2)
    grounds = models.TextField(
        help_text="Which decision you contest, and why. The NRA and whoever decided will see it."
    )
    lodged_at = models.DateTimeField("lodged")
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    ruling = models.TextField(blank=True)
    awaits_remedy = models.BooleanField(default=False)

    class Meta:
        ordering = ("-pk",)
        constraints = (
            check(
                "contest_has_one_case", _about_exactly_one(*CASES), "A contest is about one case."
            ),
            *(
                unique(
                    f"one_open_contest_per_{case}",
                    case,
                    "provider",
                    where=models.Q(state="open"),
                    message="You have an open contest about this already.",
                )
                for case in CASES
            ),
        )

    def __str__(self) -> str:
        return f"Contest {self.pk}, about {self.about}"

    @property
    def case(self) -> Case:
        case: Case = next(getattr(self, name) for name in CASES if getattr(self, name))
        return case


class Message(AboutACase):
    """Only its author and its recipients see it (Art. 26(2))."""

    contest = models.ForeignKey(
        Contest, models.PROTECT, null=True, blank=True, related_name="messages"
    )
    author = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    recipients = models.ManyToManyField(Organisation, related_name="+")
    body = models.TextField("message")
    sent_at = models.DateTimeField("sent")

    class Meta:
        ordering = ("-pk",)
        constraints = (
            check(
                "message_has_one_case",
                _about_exactly_one(*CASES, "contest"),
                "A message is about one case.",
            ),
        )

    def __str__(self) -> str:
        return f"Message about {self.about}"

    @property
    def case(self) -> "Case | Contest":
        case: Case | Contest = next(
            getattr(self, name) for name in (*CASES, "contest") if getattr(self, name)
        )
        return case


class StressEvent(models.Model):
    """An operator's announcement of system stress (Art. 28(9))."""

    class State(models.TextChoices):
        ANNOUNCED = "announced"
        WITHDRAWN = "withdrawn"

    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="stress_events")
    starts_at = models.DateTimeField("starts")
    ends_at = models.DateTimeField("ends")
    note = models.TextField(blank=True)
    announced_at = models.DateTimeField("announced")
    state = models.CharField(max_length=10, choices=State, default=State.ANNOUNCED)

    class Meta:
        ordering = ("-starts_at",)
        constraints = (
            check(
                "stress_in_order",
                models.Q(starts_at__lt=models.F("ends_at")),
                "It must end after it starts.",
            ),
        )

    def __str__(self) -> str:
        return (
            f"System stress in {self.mechanism} from"
            f" {show_time(self.starts_at, self.mechanism.timezone)}"
        )
