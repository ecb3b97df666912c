from django import forms

from core.actor import Actor
from core.quantities import show_mw
from core.web.forms import ActionForm, chosen_many, one_of, reason
from registry.models import PlantSale, Trade, Unit
from registry.operations.sales import SELLABLE
from registry.operations.trades import tomorrow
from registry.queries.positions import remaining
from registry.queries.trading import trade_warnings
from registry.rules.participation import Days

State = Trade.State


def accept_shortfall(*, initial: bool = False) -> forms.BooleanField:
    return forms.BooleanField(
        label="Record the trade even if it takes an area below its requirement",
        required=False,
        initial=initial,
        help_text="The NRA is then told.",
    )


class TradeForm(ActionForm):
    from_model = Trade, ("quantity_mw", "first_day", "last_day", "agreed_price")
    buyer_code = forms.CharField(
        label="Code of the buyer's CMU",
        max_length=20,
        help_text="Ask its provider. It must be prequalified for the period of the first day.",
    )
    field_order = ("buyer_code",)

    def prepare(self, actor: Actor) -> None:
        obligation = self.target
        days = Days(tomorrow(actor, obligation), obligation.last_day) & obligation.days
        periods = obligation.period.mechanism.periods.filter(last_day__gte=days.first)
        if period := periods.order_by("first_day").first():  # most buyers qualify for one year
            days &= Days(days.first, period.last_day)
        self.initial = {"first_day": days.first, "last_day": days.last}
        left = show_mw(remaining(obligation).least_mw(days))
        self.fields[
            "quantity_mw"
        ].help_text = f"You owe {left} on each of the days that are filled in below."


class AnswerForm(ActionForm):
    answer = one_of({State.ACCEPTED: "Accept", State.DECLINED: "Decline"})


class DecisionForm(ActionForm):
    decision = one_of({State.RECORDED: "Record", State.REJECTED: "Reject"})
    reason = reason("Needed to reject. Both providers will see it.", required=False)


class TradeDecisionForm(DecisionForm):
    preface = "core/parts/form_warnings.html"
    accept_shortfall = accept_shortfall()

    def prepare(self, actor: Actor) -> None:
        self.warnings = trade_warnings(self.target)
        if not self.warnings:
            self.fields["accept_shortfall"].widget = forms.HiddenInput()


class SaleForm(ActionForm):
    from_model = PlantSale, ("with_contracts", "contracts_from")
    buyer_name = forms.CharField(
        label="Name of the buyer",
        max_length=200,
        help_text="The capacity provider's name, as it is registered here.",
    )
    other_units = chosen_many(
        Unit,
        label="Other units that are sold with it",
        required=False,
        help_text="An aggregate's contracts move only with all its units.",
    )
    field_order = ("buyer_name", "other_units")

    def prepare(self, actor: Actor) -> None:
        unit = self.target
        own = actor.party.units.filter(control_area=unit.control_area_id, state__in=SELLABLE)
        self.choose_from("other_units", own.exclude(pk=unit.pk))


class SaleAnswerForm(AnswerForm):
    from_model = PlantSale, ("legal_name", "company_number", "vat_number")
    field_order = ("answer",)

    def prepare(self, actor: Actor) -> None:
        if last := actor.party.units.order_by("pk").last():
            self.start_from(last)
