"""What it costs a TSO to register and check units for a mechanism abroad (Art. 3)."""

from decimal import Decimal

from django.db import models

from core.models import Organisation
from core.models.fields import EuroField, unique
from registry.models import DeliveryPeriod
from settlement.rules.costs import Borne, agreed_amount, who_bears


class CostBudget(models.Model):
    """The home NRA is the TSO's. The host NRA is the mechanism's."""

    tso = models.ForeignKey(Organisation, models.PROTECT, verbose_name="TSO", related_name="+")
    period = models.ForeignKey(
        DeliveryPeriod,
        models.PROTECT,
        verbose_name="mechanism and delivery period",
        related_name="+",
    )
    operational = EuroField("operational costs")
    investment = EuroField("investment costs", default=Decimal(0))
    description = models.TextField(help_text="The tasks, and how the figures come about.")
    by_home_nra = EuroField(null=True, blank=True)
    home_opinion = models.TextField(blank=True)
    by_host_nra = EuroField(null=True, blank=True)
    coverage = models.TextField(blank=True)
    actual = EuroField("costs incurred", null=True, blank=True)
    reimbursed = EuroField(default=Decimal(0))
    allowed_at_home = EuroField(null=True, blank=True)
    means_at_home = models.TextField(blank=True)

    class Meta:
        ordering = ("-pk",)
        constraints = (
            unique(
                "one_budget", "tso", "period", message="You have a budget for this period already."
            ),
        )

    def __str__(self) -> str:
        return f"Costs of {self.tso} for {self.period}"

    @property
    def budget(self) -> Decimal:
        return self.operational + self.investment

    @property
    def agreed(self) -> Decimal | None:
        return agreed_amount(self.by_home_nra, self.by_host_nra)

    @property
    def borne(self) -> Borne | None:
        """By the budget, until the TSO has reported what it incurred."""
        costs = self.budget if self.actual is None else self.actual
        return None if self.agreed is None else who_bears(costs, self.agreed)

    @property
    def state(self) -> str:
        if not (borne := self.borne):
            return "Budgeted"
        at_home = self.allowed_at_home is not None or not borne.recoverable_at_home
        return "Recovered" if at_home and self.reimbursed >= borne.by_mechanism else "Agreed"
