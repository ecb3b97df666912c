from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms

from core.actor import Actor
from core.quantities import ZERO, show, show_mw
from core.web.fields import euros
from core.web.forms import ActionForm, one_of, reason
from registry.forms.trades import accept_shortfall
from registry.models import Application, LocationalArea, Obligation, Unit
from registry.operations.applications import RESULTS
from registry.queries.eligibility import (
    admission_bars,
    default_factor,
    earlier_area,
    lacks_an_area,
    unit_factors,
)
from registry.queries.mechanisms import periods
from registry.rules.participation import derated_mw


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


class BulkApplyAgainForm(ActionForm):
    from_model = Application, ("period", "note")

    def prepare(self, actor: Actor) -> None:
        self.choose_from("period", periods(actor).filter(last_day__gte=actor.today))


class BulkApplicationForm(BulkApplyAgainForm):
    is_new = forms.BooleanField(
        label="All of these CMUs are new capacity",
        required=False,
        help_text="Otherwise they are existing. For a CMU that is partly new, apply by itself.",
    )
    field_order = ("period", "is_new")


_RESULT = ("derating_factor", "max_duration_years", "area", "is_clean")


class BulkPrequalificationForm(ActionForm):
    from_model = Application, (*_RESULT, "reason")
    field_order = ("result",)
    result = one_of(RESULTS)

    def prepare(self, actor: Actor) -> None:
        self.choose_from("area", LocationalArea.objects.filter(mechanism__operator=actor.party))
        self.fields[
            "area"
        ].help_text = "If you choose none, each keeps the area that it had before."


def _unit_text(unit: Unit, factor: Decimal | None) -> str:
    size = [
        show_mw(unit.capacity_mw or ZERO),
        *([f"{show(unit.storage_mwh)} MWh"] if unit.storage_mwh else []),
    ]
    rated = f"factor {show(factor)}" if factor else "no factor"
    return f"{unit}: {unit.get_technology_display()}, {', '.join(size)}, {rated}"


class PrequalificationForm(BulkPrequalificationForm):
    preface = "registry/application_basis.html"

    def prepare(self, actor: Actor) -> None:
        areas = self.target.period.mechanism.areas
        self.choose_from("area", areas.none() if self.target.is_foreign else areas.all())
        self.initial["reason"] = ""

    def preselect(self, query: Mapping[str, Any]) -> None:
        super().preselect(query)
        if self.target.awaits_result:
            self.initial["area"] = earlier_area(self.target)

    def basis(self) -> dict[str, Any]:
        """What the decision rests on."""
        cmu, period = self.target.cmu, self.target.period
        factor = default_factor(cmu, period)
        return {
            "units": "\n".join(_unit_text(*each) for each in unit_factors(cmu, period)),
            "factor": factor,
            "qualified_mw": factor and derated_mw(cmu.capacity_mw, factor),
            "lacks_an_area": lacks_an_area(self.target, earlier_area(self.target)),
            "bars": list(admission_bars(cmu, period.mechanism, period.days)),
        }


class ResultCorrectionForm(PrequalificationForm):
    from_model = Application, (*_RESULT, "new_capacity_mw")
    result = one_of(
        {Application.State.ACCEPTED: "Accept", Application.State.REJECTED: "Reject"},
        initial=Application.State.ACCEPTED.value,
    )
    reason = reason("The provider, its TSO and the NRA will see it.")


class ObligationCorrectionForm(ActionForm):
    from_model = Obligation, ("quantity_mw", "price", "first_day", "last_day", "origin")
    reason = reason("The provider, its TSO and the NRAs will see it.")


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
