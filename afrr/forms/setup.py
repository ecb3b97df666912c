from django import forms

from afrr.models import (
    Consultation,
    Prequalification,
    ReserveBorder,
    ReserveMarket,
    ReserveTerms,
    ReserveZone,
    Withholding,
    YearlyReport,
)
from afrr.queries import market
from afrr.rules import RULE_VERSIONS
from core.actor import Actor
from core.models import Organisation, Role, Zone
from core.times import DAY, years_after
from core.web.fields import DayField, IdentifierField, megawatts
from core.web.forms import ActionForm, one_of, reason


class MarketForm(ActionForm):
    from_model = ReserveMarket, ("name", "operator", "eic", "area_eic")
    identifiers = ("eic", "area_eic")

    def prepare(self, actor: Actor) -> None:
        self.choose_from("operator", Organisation.objects.having(Role.TSO))


class ZoneForm(ActionForm):
    from_model = ReserveZone, ("zone", "tso", "first_day")
    eic = IdentifierField(
        label="EIC",
        max_length=16,
        required=False,
        help_text="Not needed for a zone that firmcap knows, such as SE3.",
    )

    def prepare(self, actor: Actor) -> None:
        self.choose_from("zone", Zone.objects.exclude(pk__in=ReserveZone.objects.values("zone")))
        self.choose_from("tso", Organisation.objects.having(Role.TSO))


class ZoneChangeForm(ActionForm):
    from_model = ReserveZone, ("tso", "eic")
    identifiers = ("eic",)

    def prepare(self, actor: Actor) -> None:
        self.choose_from("tso", Organisation.objects.having(Role.TSO))


class BorderForm(ActionForm):
    from_model = ReserveBorder, ("start", "end", "first_day", "income_percent")


class IncomeKeyForm(ActionForm):
    from_model = ReserveBorder, ("income_percent",)


class DefaultLimitForm(ActionForm):
    first_day = DayField(
        label="First trading day",
        help_text="At least 15 days from today, since it is cleared on the day before.",
    )
    reason = reason("Why the shortage of bids is structural. It is published.")


class ConsultationForm(ActionForm):
    from_model = Consultation, ("title", "first_day", "last_day", "outcome")


class TermsForm(ActionForm):
    from_model = (
        ReserveTerms,
        (
            "first_day",
            *ReserveTerms.GATE,
            "consultation",
            "day_ahead_gate_time",
            *ReserveTerms.SETTINGS,
            "flow_based",
            "markup_rules",
            "markup_start",
            "notes",
        ),
    )
    rule_version = forms.ChoiceField(
        choices={"": "The default"} | {each: f"Version {each}" for each in RULE_VERSIONS},
        label="Version of the algorithm",
        required=False,
        help_text=(
            "By default the newest, unless the terms start in less than a month. Version 2 gives"
            " one price across a border with room."
        ),
    )

    def prepare(self, actor: Actor) -> None:
        self.choose_from("consultation", Consultation.objects.filter(reserveterms=None))
        if latest := ReserveTerms.objects.first():
            self.start_from(latest)
            self.initial.update(
                first_day=None, consultation=None, markup_start=None, rule_version=""
            )


class GoLiveForm(ActionForm):
    first_day = DayField(
        label="First trading day", help_text="It should be at least three months away."
    )
    interchange_mw = megawatts(label="Forecast of the average interchange from activation")
    notes = reason(
        "firmcap adds the TSOs, the timetable, the limits and the product.", required=False
    )


class PrequalificationChangeForm(ActionForm):
    from_model = Prequalification, ("party_code", "up_mw", "down_mw", "first_day", "last_day")
    identifiers = ("party_code",)


class PrequalificationForm(ActionForm):
    from_model = (
        Prequalification,
        ("provider", "zone", "party_code", "up_mw", "down_mw", "first_day", "last_day"),
    )
    identifiers = ("party_code",)

    def prepare(self, actor: Actor) -> None:
        self.choose_from("provider", Organisation.objects.having(Role.BSP))
        self.choose_from("zone", market.zones_on().filter(tso=actor.party))
        self.initial["first_day"] = market.today(actor)


class ExplanationForm(ActionForm):
    explanation = reason(
        "Why the importing zone's providers offered too little. The regulators will see it."
    )


class WithholdingForm(ActionForm):
    from_model = Withholding, ("zone", "first_day", "last_day", "grounds")

    def prepare(self, actor: Actor) -> None:
        self.choose_from("zone", market.zones_on().filter(tso=actor.party))


class WithholdingDecisionForm(ActionForm):
    decision = one_of(
        {Withholding.State.APPROVED: "Approve", Withholding.State.DECLINED: "Decline, or end it"}
    )
    reason = reason("Needed to decline.", required=False)


class ReportForm(ActionForm):
    from_model = YearlyReport, ("first_day", "last_day", "proposals")

    def prepare(self, actor: Actor) -> None:
        last, today = (
            YearlyReport.objects.exclude(sent_at=None).order_by("last_day").last(),
            market.today(actor),
        )
        first_day = last.last_day + DAY if last else years_after(today, -1)
        self.initial.update(first_day=first_day, last_day=today)


class SendReportForm(ActionForm):
    from_model = YearlyReport, ("proposals",)
