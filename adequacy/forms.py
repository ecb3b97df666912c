from django import forms

from adequacy import queries
from adequacy.models import Study
from core.actor import Actor
from core.web.fields import DayField, megawatts
from core.web.forms import ActionForm, chosen, reason
from registry.models import DeliveryPeriod
from registry.queries.mechanisms import periods


class StudyForm(ActionForm):
    from_model = Study, ("name", "scenario", "approved_on", "importing_only")
    field_order = ("name", "file", "scenario", "approved_on")
    file = forms.FileField(
        label="The study, as a zip",
        help_text=(
            "An Antares output with year-by-year results, or the tables zones, borders, hours and"
            " flows."
        ),
    )
    zones = forms.FileField(
        label="Table of zones",
        required=False,
        help_text=(
            "Columns zone and country. Without it, each Antares area is a country of its own. Areas"
            " that it leaves out are virtual."
        ),
    )
    borders = forms.FileField(
        label="Table of borders",
        required=False,
        help_text=(
            "Columns from, to, region and method (flow_based or ntc). Without it, all Antares links"
            " are NTC, in one region."
        ),
    )


class ApprovalForm(ActionForm):
    approved_on = DayField()


class RecommendationForm(ActionForm):
    study = chosen(Study)
    period = chosen(DeliveryPeriod, label="Mechanism and delivery period")

    def prepare(self, actor: Actor) -> None:
        self.choose_from("study", queries.studies(actor))
        self.choose_from("period", periods(actor).filter(mechanism__open_to_foreign=True))


class FigureForm(ActionForm):
    set_mw = megawatts(label="Maximum entry capacity")
    reason = reason(
        "Needed if your figure differs from the recommendation. It is shown with the figure.",
        required=False,
    )

    def prepare(self, actor: Actor) -> None:
        self.initial["set_mw"] = self.target.contribution.mec_mw
