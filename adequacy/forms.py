from decimal import Decimal

from django import forms

from adequacy import queries
from adequacy.models import Contribution, Study
from adequacy.operations.simulations import LARGEST_SEED, MOST_YEARS
from core.actor import Actor
from core.models import Role
from core.web.fields import DayField, NumberField, WholeField, YearsField, megawatts
from core.web.forms import ActionForm, chosen, decimal_mark, reason
from core.web.rows import RowsField
from registry.models import DeliveryPeriod
from registry.queries.mechanisms import periods


def _target_years(*, required: bool = False) -> YearsField:
    return YearsField(
        required=required,
        help_text=(
            "The calendar years whose grid and scenario it assumes, such as 2030. To use it for"
            " another delivery period then needs a reason (Art. 10(3))."
        ),
    )


class _FilingForm(ActionForm):
    from_model = Study, ("name", "scenario", "approved_on", "importing_only")
    field_order = ("name", "file", "entry", "scenario", "target_years", "approved_on")
    target_years = _target_years()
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
            " are NTC, in one region. An output with a flow-based hub needs it."
        ),
    )
    decimal_mark = decimal_mark()

    def prepare(self, actor: Actor) -> None:
        if not actor.has(Role.RCC):
            self.initial["scenario"] = Study.Scenario.NATIONAL


class StudyForm(_FilingForm):
    file = forms.FileField(
        label="The study, as a zip",
        help_text=(
            "An Antares output with year-by-year results, or the tables zones, borders, hours and"
            " flows."
        ),
    )


class ImportForm(_FilingForm):
    entry = forms.ChoiceField(
        label="Folder or zip on the server",
        help_text="An administrator puts it in the folder that FIRMCAP_IMPORTS names.",
    )

    def prepare(self, actor: Actor) -> None:
        super().prepare(actor)
        self.fields["entry"].choices = [(name, name) for name in queries.importable()]  # type: ignore[attr-defined]


class RerunForm(ActionForm):
    from_model = Study, ("name", "scenario", "importing_only")
    field_order = (
        "name",
        "file",
        "target_years",
        "years",
        "seed",
        "calibrate",
        "standard_hours",
        "firm",
        "outage_costs",
    )
    target_years = _target_years()
    years = WholeField(
        label="Years to simulate",
        min_value=1,
        max_value=MOST_YEARS,
        initial=1000,
        help_text="Four times the years give half the standard error.",
    )
    seed = WholeField(
        min_value=0,
        max_value=LARGEST_SEED,
        initial=1,
        help_text="The same seed gives the same outages, so that two runs can be compared.",
    )
    calibrate = forms.CharField(
        label="Zone to calibrate",
        max_length=200,
        required=False,
        help_text=(
            "Firm MW are added to it, or taken away, until it meets its standard (Art. 10(8))."
        ),
    )
    standard_hours = NumberField(
        label="Its reliability standard",
        unit="hours a year",
        min_value=0,
        max_digits=7,
        decimal_places=3,
        required=False,
    )
    firm = RowsField(
        {
            "zone": forms.CharField(label="Zone", max_length=200),
            "mw": megawatts(label="Capacity", min_value=None),
        },
        count=2,
        noun="Change",
        label="Firm capacity to add",
        required=False,
        help_text="Capacity that never fails. A negative figure takes some away.",
    )
    outage_costs = forms.BooleanField(
        label="Find what each border's link outages cost in entry capacity",
        required=False,
        help_text="It takes one more run for each border whose links can fail.",
    )

    def prepare(self, actor: Actor) -> None:
        self.initial["scenario"] = Study.Scenario.NATIONAL
        if run := self.target:
            self.initial["outage_costs"] = bool(run.outage_costs)
            firm = [{"zone": zone, "mw": Decimal(str(mw))} for zone, mw in run.firm_mw.items()]
            self.initial.update(
                name=f"{run.name[:140]}, again", years=run.years, seed=run.seed, firm=firm
            )
            self.initial["target_years"] = run.study.target_years if run.study else []
            self.fields["calibrate"].help_text += f" The zones are {', '.join(run.zones)}."


class SimulationForm(RerunForm):
    file = forms.FileField(
        label="The system",
        help_text=(
            "A zip with the tables units and demand, and any optional ones; a zipped Antares input"
            " study (8.x); or a .pras file."
        ),
    )
    decimal_mark = decimal_mark()


class ApprovalForm(ActionForm):
    approved_on = DayField()


class TargetYearsForm(ActionForm):
    target_years = _target_years(required=True)

    def prepare(self, actor: Actor) -> None:
        self.initial["target_years"] = self.target.target_years or None


class RecommendationForm(ActionForm):
    study = chosen(Study)
    period = chosen(DeliveryPeriod, label="Mechanism and delivery period")
    no_scarcity = forms.BooleanField(
        label="The zone is never short in this study, so no figure can be recommended",
        required=False,
        help_text="The TSO then sets each figure itself, even 0, with a reason.",
    )
    year_reason = reason(
        "Needed only if the study's target years are not the period's. The TSO and NRA see it.",
        required=False,
        label="Why a study for other years is used",
    )

    def prepare(self, actor: Actor) -> None:
        self.label_choices(
            "study", lambda each: f"{each} ({each.target_years_text or 'no target year'})"
        )
        self.choose_from("study", queries.studies(actor))
        self.choose_from("period", periods(actor).filter(mechanism__open_to_foreign=True))


class FigureForm(ActionForm):
    set_mw = megawatts(label="Maximum entry capacity")
    reason = reason(
        "Needed if your figure differs from the recommendation. It is shown with the figure.",
        required=False,
    )

    national = chosen(
        Contribution,
        label="National study behind it",
        required=False,
        help_text=(
            "If your figure rests on your own assessment, such as a calibrated one (Art. 10(7))."
        ),
    )

    def prepare(self, actor: Actor) -> None:
        self.choose_from("national", queries.national_for(self.target))
        self.initial["set_mw"] = self.target.recommended_mw
