from adequacy import forms, lists, queries, serializers
from adequacy.doors import charts, previews
from adequacy.models import Contribution, Study, ZoneResult
from adequacy.operations import recommendations, studies
from core.forms import NameForm
from core.models import Job, Role
from core.resources import Action, Download, Resource
from core.web.downloads import zip_file

READERS = (Role.RCC, Role.TSO, Role.NRA)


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
        Action(
            "target-years",
            "State its target years",
            studies.state_target_years,
            forms.TargetYearsForm,
            intro="Recommendations that were issued from it stand.",
            overwrites=True,
        ),
        Download(
            "replay",
            "Download its scarcity hours",
            lambda _actor, study: zip_file(study.name, study.tables),
        ),
        Action("rename", "Rename", studies.rename_study, NameForm),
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
