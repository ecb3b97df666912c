from django.http import HttpResponseBase

from core.actor import Actor
from core.models import Role
from core.resources import CREATE, EDIT, Action, Download, Resource, deletion, never
from core.tables.writer import Sheet
from core.uploads import one_table
from core.web.downloads import table_file
from registry import lists, serializers
from registry.doors.cases import PARTIES
from registry.files import derating
from registry.forms import mechanisms as forms
from registry.forms.cases import ReleaseForm, StressForm
from registry.models import (
    DeliveryPeriod,
    EntryCapacity,
    LocationalArea,
    Mechanism,
    StressEvent,
    Technology,
)
from registry.operations import holdings, stress
from registry.operations import mechanisms as operations
from registry.queries import mechanisms as queries
from registry.queries.positions import area_years, border_years


def _derating_sheet(_actor: Actor, period: DeliveryPeriod) -> HttpResponseBase:
    names = [column.name for column in derating.COLUMNS]
    rows = ([getattr(each, name) for name in names] for each in period.derating_bands)
    return table_file(Sheet("De-rating", names, rows), "xlsx")


MECHANISMS = Resource(
    Mechanism,
    "mechanisms",
    "Mechanisms",
    queries.mechanisms,
    lists.MechanismTable,
    serializers.MechanismSerializer,
    intro=(
        "Each mechanism sets its own criteria, which are the same for foreign and domestic"
        " capacity."
    ),
    empty="No mechanism yet. A CM operator defines its own here.",
    search=("code", "name"),
    filters=("zone",),
    on_list=(
        Action(
            CREATE,
            "Define a mechanism",
            operations.define_mechanism,
            forms.NewMechanismForm,
            done="The mechanism is defined. Now add a delivery period.",
            common=True,
        ),
    ),
    on_one=(
        Action(
            "add-period",
            "Add a delivery period",
            operations.add_period,
            forms.NewPeriodForm,
            returns=DeliveryPeriod,
            is_next=lambda mechanism: not mechanism.periods.exists(),
        ),
        Action(
            "add-area",
            "Add a locational area",
            operations.add_area,
            forms.AreaForm,
            returns=LocationalArea,
        ),
        Action(
            EDIT,
            "Change",
            operations.change_mechanism,
            forms.MechanismForm,
            intro=(
                "New criteria apply to decisions from now on. Its zone and TSO can change until"
                " something rests on it."
            ),
        ),
        Action(
            "announce-stress",
            "Announce system stress",
            stress.announce,
            StressForm,
            intro="All who owe the mechanism capacity in that time are told, with their TSOs.",
            done="Those concerned have been told.",
            returns=StressEvent,
        ),
        deletion("mechanism", operations.delete_mechanism),
    ),
)

PERIODS = Resource(
    DeliveryPeriod,
    "periods",
    "Delivery periods",
    queries.periods,
    lists.PeriodTable,
    serializers.PeriodSerializer,
    intro="The spans for which each mechanism buys capacity.",
    empty="A CM operator adds delivery periods on its mechanism's page.",
    search=("name", "mechanism__code"),
    context=lambda _actor, period: {
        "bands": [(Technology(each.technology).label, each) for each in period.derating_bands]
    },
    filters=("mechanism",),
    on_one=(
        Action(
            "derating-table",
            "Upload a de-rating table",
            operations.upload_derating_table,
            forms.DeratingTableForm,
            preview=one_table(derating.COLUMNS),
            intro="It replaces the period's factors. Results that are given already stay.",
            is_next=lambda period: not period.derating_bands and not period.applications.exists(),
        ),
        Action(
            "derating",
            "Set de-rating factors",
            operations.set_derating_factors,
            forms.DeratingForm,
            overwrites=True,
            intro=(
                "One for each technology. They replace an uploaded table. Prequalification uses"
                " them, unless you give a CMU a factor of its own."
            ),
        ),
        Action(
            EDIT,
            "Change",
            operations.change_period,
            forms.PeriodForm,
            intro="Its first and last day can change until something rests on them.",
        ),
        deletion("period", operations.delete_period),
        Download("derating-sheet", "De-rating table, XLSX", _derating_sheet),
    ),
)

AREAS = Resource(
    LocationalArea,
    "areas",
    "Locational areas",
    queries.areas,
    lists.AreaTable,
    serializers.AreaSerializer,
    intro="Parts of a zone in which an auction may require capacity.",
    empty="A CM operator adds areas on its mechanism's page.",
    search=("name",),
    filters=("mechanism",),
    context=lambda actor, area: {
        "years": area_years(area) if actor.has(*PARTIES) else [],
        "inner": LocationalArea.objects.filter(pk__in=area.with_inner_ids()[1:]),
    },
    detail_serializer=serializers.AreaDetailSerializer,
    on_one=(
        Action(
            EDIT,
            "Change",
            operations.change_area,
            forms.AreaChangeForm,
            intro="Replay folders keep the name that it had then.",
        ),
        deletion("area", operations.delete_area),
    ),
)

ENTRY_CAPACITIES = Resource(
    EntryCapacity,
    "entry-capacities",
    "Entry capacity",
    queries.entry_capacities,
    lists.EntryCapacityTable,
    serializers.EntryCapacitySerializer,
    roles=(*PARTIES, Role.RCC),
    intro=(
        "The most foreign capacity that may take part over each border, as the mechanism's TSO has"
        " set it."
    ),
    empty="A TSO sets each figure on the RCC's recommendation.",
    search=("zone__code", "period__name", "period__mechanism__code"),
    filters=("period", "zone"),
    context=lambda _actor, border: {"years": border_years(border)},
    detail_serializer=serializers.EntryCapacityDetailSerializer,
    on_one=(
        Action(
            "release",
            "Release held-back MW",
            holdings.release_held_back,
            ReleaseForm,
            intro="They become free, also for an obligation that you record.",
            done="The MW are free.",
            offered=lambda border: border.held_back_mw > 0,
            is_next=never,
            final=True,
        ),
    ),
)
