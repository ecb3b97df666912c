from core.actor import Actor
from core.web.forms import ActionForm, one_of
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
        ("quantity_mw", "price", "first_day", "last_day", "market", "taken_from", "origin"),
    )

    def prepare(self, actor: Actor) -> None:
        period = self.target.period
        self.initial = {"first_day": period.first_day, "last_day": period.last_day}
        running = Obligation.objects.filter(
            period__mechanism=period.mechanism,
            first_day__lte=period.last_day,
            last_day__gte=period.first_day,
        )
        self.choose_from("taken_from", running.exclude(cmu=self.target.cmu).select_related("cmu"))
