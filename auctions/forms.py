from collections.abc import Iterable
from functools import partial

from django import forms
from django.db.models import QuerySet

from auctions import queries
from auctions.books import Terms
from auctions.cautions import result_warnings, warnings_of
from auctions.models import Auction, Concession
from auctions.rules.book import Limits
from auctions.rules.offers import LONGEST_YEARS, MOST_PAIRS
from core.actor import Actor
from core.models import Zone
from core.quantities import show_mw
from core.web.fields import MomentField, WholeField, euros, megawatts
from core.web.forms import ActionForm, ReasonForm, chosen, chosen_many, decimal_mark, one_of, reason
from core.web.rows import RowsField
from registry.models import Application, LocationalArea, Mechanism
from registry.queries.mechanisms import periods
from registry.queries.positions import contracted

_PARAMETERS = (
    "gate_closes_at",
    "first_day",
    "price_cap",
    "existing_price_cap",
    "allocation",
    "entry_gate_closes_at",
    "revenue_reference",
    "nearly_full_is_full",
    "notes",
    "is_rehearsal",
)
_SPARE_ROWS = 3


class CurveAndAreasForm(ActionForm):
    demand_curve = RowsField(
        {"quantity_mw": megawatts(label="Quantity"), "price": euros(label="Price per MW per year")},
        count=5,
        noun="Point",
        help_text=(
            "Points from 0 MW, joined by straight lines and never rising. Nothing is worth buying"
            " past the last."
        ),
    )
    requirements = RowsField(
        {
            "area": chosen(LocationalArea, label="Area"),
            "required_mw": megawatts(label="Required"),
            "maximum_mw": megawatts(label="Maximum", required=False),
            "violation_price": euros(label="Violation price per MW"),
        },
        count=_SPARE_ROWS,
        noun="Row",
        label="Locational constraints",
        required=False,
        help_text=(
            "Where not all constraints can be met, the violation prices decide which gives way"
            " (F.8.2.3)."
        ),
    )

    def offer_areas(self, areas: QuerySet[LocationalArea]) -> None:
        rows = self.fields["requirements"]
        assert isinstance(rows, RowsField)
        self.choose_from("requirements.area", areas)
        rows.widget.count = max(areas.count(), 1)

    def start_from_auction(self, auction: Auction) -> None:
        self.offer_areas(auction.mechanism.areas.all())
        self.initial["demand_curve"] = [
            {"quantity_mw": mw, "price": price} for mw, price in auction.curve.points
        ]
        self.initial["requirements"] = [
            {
                name: getattr(each, name)
                for name in ("area", "required_mw", "maximum_mw", "violation_price")
            }
            for each in auction.requirements.all()
        ]


class ParametersForm(CurveAndAreasForm):
    quantities = one_of(
        Auction.Quantities.choices,
        label="The curve and the areas' MW are",
        required=False,
        help_text="Needed once capacity is contracted for the period. Otherwise they are net.",
    )
    entry_limits = RowsField(
        {"zone": chosen(Zone, label="From"), "quantity_mw": megawatts(label="Most to offer")},
        count=2,
        noun="Border",
        label="Entry capacity to offer",
        required=False,
        help_text=(
            "The rest is held back for a later auction. A border that is not listed offers all"
            " that is free."
        ),
    )
    field_order = (
        *(
            "name",
            "is_rehearsal",
            "period",
            "gate_closes_at",
            "first_day",
            "demand_curve",
            "requirements",
        ),
        *("quantities", "price_cap", "existing_price_cap", "entry_limits"),
    )

    def offer_borders(self, mechanisms: Iterable[Mechanism]) -> None:
        zones = {zone.pk for each in mechanisms for zone in each.entry_zones()}
        self.choose_from("entry_limits.zone", Zone.objects.filter(pk__in=zones))
        rows = self.fields["entry_limits"]
        assert isinstance(rows, RowsField)
        rows.widget.count = max(len(zones), 1)


class NewAuctionForm(ParametersForm):
    from_model = Auction, ("name", "period", *_PARAMETERS)

    def prepare(self, actor: Actor) -> None:
        own = periods(actor).filter(mechanism__operator=actor.organisation)
        self.choose_from("period", own)
        self.offer_areas(LocationalArea.objects.filter(mechanism__operator=actor.organisation))
        self.offer_borders({period.mechanism for period in own})
        zones = {period.mechanism.timezone for period in own}
        self.times_in(zones.pop() if len(zones) == 1 else "UTC")

    def clean(self) -> None:
        """Only the page asks. A program that leaves the key out means net."""
        period = self.cleaned_data.get("period")
        if not period or self.cleaned_data.get("quantities"):
            return
        if mw := contracted(period.mechanism, period.days).total.most_mw(period.days):
            self.add_error(
                "quantities",
                f"{show_mw(mw)} are contracted for {period} already. Say whether your figures"
                " include them (gross) or not (net).",
            )


class AuctionForm(ParametersForm):
    from_model = Auction, ("name", *_PARAMETERS)

    def prepare(self, actor: Actor) -> None:
        self.times_in(self.target.mechanism.timezone)
        self.start_from_auction(self.target)
        self.offer_borders([self.target.mechanism])
        self.initial["entry_limits"] = [
            {"zone": each.zone, "quantity_mw": each.quantity_mw}
            for each in self.target.entry_limits.all()
        ]


class CautionsForm(ActionForm):
    """It asks nothing, and shows the auction's warnings before a step that cannot be undone."""

    preface = "core/parts/form_warnings.html"

    def prepare(self, actor: Actor) -> None:
        self.warnings = partial(warnings_of, self.target, actor.now)


class ResultCautionsForm(CautionsForm):
    """It also shows those of the result, to the NRA and the operator."""

    def prepare(self, actor: Actor) -> None:
        self.warnings = partial(result_warnings, self.target, actor.now)


class PostponeForm(ActionForm):
    gate_closes_at = MomentField(label="New gate closure")
    reason = reason("Participants and the NRA will see it.")

    def prepare(self, actor: Actor) -> None:
        self.times_in(self.target.mechanism.timezone)


class CloseForm(ActionForm):
    reason = reason(
        "Needed before the announced time. Participants and the NRA will see it.", required=False
    )


class ConcessionForm(ActionForm):
    from_model = Concession, ("application", "exempt", "unit_price_cap", "reason")

    def prepare(self, actor: Actor) -> None:
        accepted = self.target.period.applications.filter(state=Application.State.ACCEPTED)
        self.choose_from(
            "application", accepted.select_related("cmu", "period__mechanism").order_by("cmu")
        )


class WithLimitsForm(ActionForm):
    preface = "auctions/limits.html"

    def show_limits(self, auction: Auction, applications: list[Application]) -> None:
        def limits() -> list[tuple[Application, Limits]]:
            terms = Terms(auction, applications)
            return [(application, terms.limits(application)) for application in applications]

        self.auction, self.limits = auction, limits


class RevisionForm(WithLimitsForm):
    pairs = RowsField(
        {
            "price": euros(label="Price per MW per year"),
            "quantity_mw": megawatts(label="Quantity"),
            "duration_years": WholeField(
                label="Years", initial=1, min_value=1, max_value=LONGEST_YEARS
            ),
            "flexible": forms.BooleanField(label="Flexible", required=False, initial=True),
        },
        count=MOST_PAIRS,
        noun="Pair",
        label="Price-quantity pairs",
        help_text=(
            "Each quantity adds to the cheaper ones. A flexible pair may clear in part; any other"
            " clears whole or not at all."
        ),
    )

    def prepare(self, actor: Actor) -> None:
        self.initial["pairs"] = list(
            self.target.pairs.values("price", "quantity_mw", "duration_years", "flexible")
        )
        self.show_limits(self.target.auction, [self.target.application])


class OfferForm(RevisionForm):
    application = chosen(Application, label="CMU")
    field_order = ("application",)

    def prepare(self, actor: Actor) -> None:
        qualified = queries.qualified(actor, self.target).order_by("cmu")
        self.choose_from("application", qualified.select_related("period__mechanism"))
        self.show_limits(self.target, list(qualified.prefetch_related("cmu__units")))
        without = set(queries.yet_to_offer(actor, self.target).values_list("pk", flat=True))
        self.label_choices(
            "application",
            lambda each: f"{each.cmu}: {'no offer yet' if each.pk in without else 'has an offer'}",
        )


class OfferFileForm(ActionForm):
    file = forms.FileField(
        help_text=(
            "CSV or a workbook, with a row for each pair: cmu, price, quantity_mw, duration_years"
            " and flexible."
        )
    )
    decimal_mark = decimal_mark()


class EntryBidForm(WithLimitsForm):
    application = chosen(Application, label="CMU")
    bids = RowsField(
        {"price": euros(label="Price per MW per year"), "quantity_mw": megawatts(label="Quantity")},
        count=MOST_PAIRS,
        noun="Bid",
        required=False,
        help_text="They replace the CMU's earlier bids. Leave all empty to withdraw those.",
    )

    def prepare(self, actor: Actor) -> None:
        foreign = queries.qualified_abroad(actor, self.target)
        self.choose_from("application", foreign)
        self.show_limits(self.target, list(foreign.prefetch_related("cmu__units")))


class ClearAgainForm(ReasonForm):
    accept_unproven = forms.BooleanField(
        label="If time runs out, put the best result found before the NRA",
        required=False,
        help_text="It keeps every rule, states its proven gap, and is marked as unproven.",
    )


class WhatIfForm(CurveAndAreasForm):
    name = forms.CharField(max_length=150, help_text="Such as “200 MW more in Dublin”.")
    entry_capacity = RowsField(
        {"zone": chosen(Zone, label="From"), "quantity_mw": megawatts(label="Entry capacity")},
        count=0,
        noun="Border",
        required=False,
    )
    exempt = chosen_many(
        Application,
        label="CMUs that are exempt under F.4.1.9",
        required=False,
        help_text="Only those that offered for more than a year are listed.",
    )
    without_duration = forms.BooleanField(
        label="Clear without the price x duration of F.8.4.3A",
        required=False,
        help_text="Exempt offers for several years then compete at their offered price.",
    )
    field_order = ("name",)

    def prepare(self, actor: Actor) -> None:
        auction = self.target
        self.start_from_auction(auction)
        if auction.is_gross:
            self.fields["demand_curve"].help_text += " All MW are gross, as in the auction."
        zones = Zone.objects.filter(pk__in=auction.borders.values("entry_capacity__zone"))
        self.choose_from("entry_capacity.zone", zones)
        self.initial["entry_capacity"] = [
            {"zone": each.entry_capacity.zone, "quantity_mw": each.offered_mw}
            for each in auction.borders.all()
        ]
        # Through the scoped query, so that the choices tell nothing while offers are sealed.
        long_offers = queries.offers(actor).filter(auction=auction, pairs__duration_years__gt=1)
        listed = Application.objects.filter(
            pk__in=long_offers.values("application")
        ).select_related("cmu", "period__mechanism")
        self.choose_from("exempt", listed)
        self.initial["exempt"] = list(
            listed.filter(pk__in=auction.concessions.filter(exempt=True).values("application"))
        )
