"""Who may send bid documents in a provider's name."""

from django.db import models

from afrr.models.fields import validate_party_code
from afrr.rules.day_ahead import MARKET_TIMEZONE
from core.models import Organisation
from core.models.fields import check, unique


class BiddingAgent(models.Model):
    """One appointment of an agent. A revoked one is kept, and appointing again makes a new one."""

    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    agent = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    party_code = models.CharField(
        max_length=16,
        validators=[validate_party_code],
        help_text="The EIC or GS1 number that the agent's documents give as their sender.",
    )
    appointed_at = models.DateTimeField("appointed")
    revoked_at = models.DateTimeField("revoked", null=True, blank=True)

    timezone = MARKET_TIMEZONE

    class Meta:
        ordering = ("-appointed_at", "-pk")
        constraints = (
            check(
                "agent_is_another_party",
                ~models.Q(agent=models.F("provider")),
                "You need no appointment to send your own bids.",
            ),
            check(
                "agent_revoked_in_order",
                models.Q(revoked_at__gte=models.F("appointed_at")) | models.Q(revoked_at=None),
                "An agent cannot be revoked before it was appointed.",
            ),
            unique(
                "one_agent_of_a_code",
                "provider",
                "party_code",
                where=models.Q(revoked_at=None),
                message="You have an agent with this code already.",
            ),
        )

    def __str__(self) -> str:
        return f"{self.agent} for {self.provider}"

    @property
    def status(self) -> str:
        return "Revoked" if self.revoked_at else "Active"
