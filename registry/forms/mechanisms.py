from decimal import Decimal

from django import forms
from django.db.models import Q

from core.actor import Actor
from core.models import Organisation, Role, Zone
from core.queries import zones_regulated_by
from core.web.fields import NumberField
from core.web.forms import ActionForm, decimal_mark
from core.web.rows import RowsField
from registry.models import DeliveryPeriod, LocationalArea, Mechanism, Technology

_TERMS = (
    "open_to_foreign",
    "direct_interconnectors",
    "minimum_mw",
    "allows_aggregates",
    "largest_aggregated_mw",
    "annual_co2_route",
    "co2_derogation_until",
    "reliability_standard_hours",
)


class NewMechanismForm(ActionForm):
    from_model = Mechanism, ("code", "name", "zone", "tso", *_TERMS)

    def prepare(self, actor: Actor) -> None:
        self.choose_from("zone", zones_regulated_by(actor).distinct())
        self.choose_from("tso", Organisation.objects.having(Role.TSO))


class MechanismForm(ActionForm):
    from_model = Mechanism, ("code", "name", "zone", "tso", *_TERMS)

    def prepare(self, actor: Actor) -> None:
        own = Zone.objects.filter(Q(pk__in=zones_regulated_by(actor)) | Q(pk=self.target.zone_id))
        self.choose_from("zone", own)
        tsos = Organisation.objects.having(Role.TSO)
        self.choose_from(
            "tso", Organisation.objects.filter(Q(pk__in=tsos) | Q(pk=self.target.tso_id))
        )
        self.choose_from("direct_interconnectors", self.target.zone.neighbours())


class NewPeriodForm(ActionForm):
    from_model = DeliveryPeriod, ("name", "first_day", "last_day", "applications_close")


class PeriodForm(NewPeriodForm):
    pass


class AreaForm(ActionForm):
    from_model = LocationalArea, ("name", "parent")

    def prepare(self, actor: Actor) -> None:
        self.choose_from("parent", self.target.areas.all())


class AreaChangeForm(AreaForm):
    def prepare(self, actor: Actor) -> None:
        others = self.target.mechanism.areas.exclude(pk__in=self.target.with_inner_ids())
        self.choose_from("parent", others)


class DeratingTableForm(ActionForm):
    file = forms.FileField(
        help_text=(
            "CSV or a workbook, with the columns technology and factor, and optionally from_mw,"
            " up_to_mw and storage_hours."
        )
    )
    decimal_mark = decimal_mark()


class DeratingForm(ActionForm):
    factors = RowsField(
        {
            "technology": forms.ChoiceField(
                label="Technology", choices=[("", "Choose"), *Technology.choices]
            ),
            "factor": NumberField(label="Factor", max_digits=5, decimal_places=4),
        },
        count=len(Technology),
        noun="Row",
        required=False,
        help_text=(
            "The part of each technology's capacity that can be counted on in scarcity, such as"
            " 0.85."
        ),
    )

    def prepare(self, actor: Actor) -> None:
        self.initial["factors"] = [
            {"technology": name, "factor": Decimal(factor)}
            for name, factor in self.target.derating_factors.items()
        ]
