from collections.abc import Mapping
from typing import Any

from core.actor import Actor
from core.web.fields import euros
from core.web.forms import ActionForm, one_of
from registry.forms.trades import accept_shortfall
from registry.models import Application, Obligation
from registry.operations.applications import RESULTS
from registry.queries.mechanisms import periods


class ApplicationForm(ActionForm):
    from_model = Application, ("cmu", "period", "new_capacity_mw", "note")

    def prepare(self, actor: Actor) -> None:
        self.choose_from("cmu", actor.party.cmus.all())
        self.choose_from("period", periods(actor).filter(last_day__gte=actor.today))


class ApplyAgainForm(ActionForm):
    from_model = Application, ("period", "new_capacity_mw", "note")

    def prepare(self, actor: Actor) -> None:
        earlier = self.target
        open_periods = (
            periods(actor).filter(last_day__gte=actor.today).exclude(applications__cmu=earlier.cmu)
        )
        self.choose_from("period", open_periods)
        following = open_periods.filter(
            mechanism=earlier.period.mechanism, first_day__gt=earlier.period.last_day
        )
        self.initial["period"] = following.order_by("first_day").first()


class ResubmitForm(ActionForm):
    from_model = Application, ("new_capacity_mw", "note")


class PrequalificationForm(ActionForm):
    from_model = (
        Application,
        ("derating_factor", "max_duration_years", "area", "is_clean", "reason"),
    )
    field_order = ("result",)
    result = one_of(RESULTS)

    def prepare(self, actor: Actor) -> None:
        areas = self.target.period.mechanism.areas
        self.choose_from("area", areas.none() if self.target.is_foreign else areas.all())
        self.initial["reason"] = ""


class ObligationForm(ActionForm):
    from_model = (
        Obligation,
        ("quantity_mw", "first_day", "last_day", "market", "taken_from", "origin"),
    )
    price = euros(
        label="Price per MW per year",
        required=False,
        help_text=(
            "Optional in a trade, where it is only put on record: the mechanism pays the"
            " contract's price."
        ),
    )
    accept_shortfall = accept_shortfall(initial=True)
    field_order = ("quantity_mw", "price")

    def preselect(self, query: Mapping[str, Any]) -> None:
        """The page warns first. A program that leaves the key out is warned in the answer."""
        super().preselect(query)
        self.initial["accept_shortfall"] = False

    def prepare(self, actor: Actor) -> None:
        period = self.target.period
        self.initial = {"first_day": period.first_day, "last_day": period.last_day}
        running = Obligation.objects.filter(
            period__mechanism=period.mechanism,
            first_day__lte=period.last_day,
            last_day__gte=period.first_day,
        )
        self.choose_from("taken_from", running.exclude(cmu=self.target.cmu).select_related("cmu"))
