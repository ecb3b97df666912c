"""The pages and API of studies and entry capacity."""

from collections.abc import Iterator

from django.http import FileResponse

from adequacy import forms, lists, queries, serializers
from adequacy.doors import charts, previews
from adequacy.models import Contribution, Recommendation, Simulation, Study, ZoneResult
from adequacy.operations import recommendations, simulations, studies
from core.actor import Actor
from core.models import Job, Role
from core.resources import Action, Download, Resource
from core.sections import Section
from core.waiting import Waiting, waiting_list
from core.web.downloads import file_name
from registry.doors.mechanisms import ENTRY_CAPACITIES

READERS = (Role.RCC, Role.TSO, Role.NRA)


def _replay(_actor: Actor, study: Study) -> FileResponse:
    return FileResponse(
        study.tables.open("rb"), as_attachment=True, filename=file_name(study.name, "zip")
    )


def _system(_actor: Actor, run: Simulation) -> FileResponse:
    return FileResponse(
        run.system.open("rb"), as_attachment=True, filename=file_name(run.name, "zip")
    )


def _waiting(actor: Actor) -> Iterator[Waiting]:
    if actor.has(Role.TSO):
        pending = queries.recommendations(actor).filter(
            state=Recommendation.State.PENDING, period__mechanism__tso=actor.organisation
        )
        yield from waiting_list(pending, "Set the entry capacity for {}")
    if actor.has(Role.RCC):
        due = queries.due_for_recommendation(actor)
        yield from waiting_list(due, "Make this year's recommendations for {}")
        used = Recommendation.objects.values("contribution__result__study")
        unused = actor.party.studies.filter(scenario__in=Study.FOR_ENTRY_CAPACITY).exclude(
            pk__in=used
        )
        yield from waiting_list(unused, "Recommend entry capacity from {}")


STUDIES = Resource(
    Study,
    "studies",
    "Studies",
    queries.studies,
    lists.StudyTable,
    serializers.StudySerializer,
    roles=READERS,
    intro="Hourly results of adequacy simulations, from which entry capacity is computed.",
    empty="No study yet. An RCC uploads one.",
    search=("name",),
    filters=("scenario",),
    context=lambda actor, study: {
        "may_recommend": (
            recommendations.recommend.allows(actor) and study.scenario in Study.FOR_ENTRY_CAPACITY
        )
    },
    on_list=(
        Action(
            "upload",
            "Upload a study",
            studies.upload_study,
            forms.StudyForm,
            preview=previews.of_study,
            intro=(
                "A job reads it and computes the entry capacity on every border. Only the hours in"
                " which some zone is short are kept."
            ),
            done="The study is being read.",
            returns=Job,
            common=True,
        ),
        Action(
            "import",
            "Import from the server",
            studies.import_study,
            forms.ImportForm,
            intro="For a study that is too large to upload. Its files are read where they lie.",
            done="The study is being read.",
            returns=Job,
        ),
    ),
    on_one=(
        Action(
            "approve",
            "Record its approval",
            studies.record_approval,
            forms.ApprovalForm,
            offered=lambda study: not study.approved_on,
            final=True,
        ),
        Download("replay", "Download its scarcity hours", _replay),
    ),
)

SIMULATIONS = Resource(
    Simulation,
    "simulations",
    "Simulations",
    queries.simulations,
    lists.SimulationTable,
    serializers.SimulationSerializer,
    roles=READERS,
    intro="Runs of firmcap's own adequacy simulator, to test a figure or calibrate a study.",
    empty="No simulation yet. A TSO or an RCC starts one.",
    search=("name",),
    context=lambda _actor, run: {
        "zones": sorted(run.zones.items()),
        "firm": sorted(run.firm_mw.items()),
    },
    on_list=(
        Action(
            "start",
            "Start a simulation",
            simulations.simulate,
            forms.SimulationForm,
            preview=previews.of_system,
            intro=(
                "Units fail at random, hour by hour, and zones help each other over their links."
                " The hours of scarcity are filed as a study, with every border's entry capacity."
            ),
            done="The simulation has started.",
            returns=Job,
            common=True,
        ),
    ),
    on_one=(
        Action(
            "again",
            "Calibrate, or run again",
            simulations.simulate_again,
            forms.RerunForm,
            intro="A new run of the same system. This one stays as it is.",
            done="The simulation has started.",
            returns=Job,
        ),
        Download("replay", "Download its system", _system),
    ),
)

ZONE_RESULTS = Resource(
    ZoneResult,
    "study-zones",
    "Zones in studies",
    queries.zone_results,
    lists.ZoneResultTable,
    serializers.ZoneResultSerializer,
    roles=READERS,
    intro="How often each zone is short, in each study.",
    empty="They show once an RCC has uploaded a study.",
    search=("zone", "study__name"),
    parents=("study",),
    context=lambda _actor, result: charts.of_zone(result),
    in_menu=False,
)

CONTRIBUTIONS = Resource(
    Contribution,
    "contributions",
    "Borders in studies",
    queries.contributions,
    lists.ContributionTable,
    serializers.ContributionSerializer,
    roles=READERS,
    intro="What each zone can count on from each neighbour, in each study.",
    empty="They show once an RCC has uploaded a study.",
    search=("neighbour", "result__zone"),
    filters=("method",),
    parents=("result", "result__study"),
    context=lambda _actor, border: {"spread": charts.spread(border)},
    in_menu=False,
)

RECOMMENDATIONS = Resource(
    Recommendation,
    "recommendations",
    "Recommendations",
    queries.recommendations,
    lists.RecommendationTable,
    serializers.RecommendationSerializer,
    roles=READERS,
    intro="The RCC recommends a figure for each border, and the mechanism's TSO sets it.",
    empty="No recommendation yet. An RCC issues them from a study.",
    search=("zone__code", "period__name", "period__mechanism__code"),
    filters=("state", "period", "zone"),
    on_list=(
        Action(
            "issue",
            "Issue recommendations",
            recommendations.recommend,
            forms.RecommendationForm,
            intro="One for each border over which the mechanism takes foreign capacity.",
            done="The TSO has been told.",
            returns=Recommendation,
            returns_many=True,
            common=True,
        ),
    ),
    on_one=(
        Action(
            "set",
            "Set the entry capacity",
            recommendations.set_entry_capacity,
            forms.FigureForm,
            intro="Auctions that open from now on use this figure.",
            done="The entry capacity is set.",
            offered=lambda each: each.state != Recommendation.State.SUPERSEDED,
        ),
    ),
)

SECTION = Section(
    "Entry capacity",
    (STUDIES, SIMULATIONS, ZONE_RESULTS, CONTRIBUTIONS, RECOMMENDATIONS, ENTRY_CAPACITIES),
    waiting=_waiting,
)
