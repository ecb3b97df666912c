from collections.abc import Mapping
from typing import Any

from django import forms

from core.actor import Actor
from core.quantities import show_mw
from core.web.fields import MonthField
from core.web.forms import ActionForm, chosen, reason
from registry.models import DeliveryPeriod, Obligation
from settlement.models import Payment, PaymentTerms, Termination


class PaymentTermsForm(ActionForm):
    from_model = (
        PaymentTerms,
        (
            *("mechanism", "valid_from", "rate_kind", "rate", "planned_outage_rate"),
            *("escalation_after_hours", "escalation_factor", "monthly_stop_loss"),
            *("annual_stop_loss", "termination_fee_per_mw", "payment_days"),
            *("strike_price", "reference_zone", "foreign_at_own_price", "annual_payback_limit"),
        ),
    )
    reason = reason(
        "Needed if they replace terms for days that have begun, or from the same day.",
        required=False,
    )

    def prepare(self, actor: Actor) -> None:
        self.choose_from("mechanism", actor.party.operated_mechanisms.all())


class TerminationForm(ActionForm):
    from_model = Termination, ("obligation", "last_day", "reason")

    def prepare(self, actor: Actor) -> None:
        own = Obligation.objects.filter(
            period__mechanism__operator=actor.party, agreed_last_day=None
        )
        self.choose_from("obligation", own.select_related("cmu", "period__mechanism"))
        self.label_choices(
            "obligation", lambda each: f"{each}: {show_mw(each.quantity_mw)} in {each.period}"
        )


class SettleForm(ActionForm):
    period = chosen(DeliveryPeriod, label="Delivery period")
    month = MonthField(
        label="Up to the month",
        required=False,
        help_text="If it is empty, the latest that is over.",
    )
    as_draft = forms.BooleanField(
        label="Make a draft first",
        required=False,
        help_text="Without a draft, the statements go to the providers at once, for good.",
    )

    def preselect(self, query: Mapping[str, Any]) -> None:
        """The page makes a draft. A call to the API issues at once, unless it asks for one."""
        super().preselect(query)
        self.initial["as_draft"] = True

    def prepare(self, actor: Actor) -> None:
        own = DeliveryPeriod.objects.filter(mechanism__operator=actor.party)
        self.choose_from("period", own.select_related("mechanism"))


class PaymentForm(ActionForm):
    from_model = Payment, ("amount", "paid_on", "reference")

    def prepare(self, actor: Actor) -> None:
        self.initial.update(amount=self.target.outstanding, paid_on=actor.today)
