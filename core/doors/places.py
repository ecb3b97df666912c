from core import forms, lists, queries, serializers
from core.models import Border, ControlArea, Zone
from core.operations import places
from core.resources import CREATE, EDIT, Action, Resource, deletion

ZONES = Resource(
    Zone,
    "zones",
    "Bidding zones",
    queries.zones,
    lists.ZoneTable,
    serializers.ZoneSerializer,
    intro="Mechanisms, studies and the aFRR market all name these zones.",
    empty="No zone yet. The registry operator adds them.",
    search=("code", "name", "eic"),
    filters=("country",),
    on_list=(
        Action(
            "europe",
            "Choose from Europe's zones",
            places.add_european_zones,
            forms.EuropeForm,
            intro=(
                "Each comes with its EIC, country and time zone, and with its borders to the other"
                " zones that you have."
            ),
            done="The zones and their borders are added.",
            returns=Zone,
            returns_many=True,
        ),
        Action(CREATE, "Add a zone", places.add_zone, forms.ZoneForm, common=True),
    ),
    on_one=(
        Action(
            EDIT,
            "Change",
            places.change_zone,
            forms.ZoneForm,
            intro="Its code, country and time zone can change until something rests on it.",
        ),
        deletion("zone", places.delete_zone, "Its borders go with it."),
    ),
)

CONTROL_AREAS = Resource(
    ControlArea,
    "control-areas",
    "Control areas",
    queries.control_areas,
    lists.ControlAreaTable,
    serializers.ControlAreaSerializer,
    intro="The area in which a unit stands decides its TSO and its regulator.",
    empty="No control area yet. The registry operator adds one for each TSO in a zone.",
    search=("name",),
    filters=("zone",),
    on_list=(
        Action(
            CREATE,
            "Add a control area",
            places.add_control_area,
            forms.ControlAreaForm,
            common=True,
        ),
    ),
    on_one=(
        Action(EDIT, "Change", places.change_control_area, forms.ControlAreaChangeForm),
        deletion("control area", places.delete_control_area),
    ),
)

BORDERS = Resource(
    Border,
    "borders",
    "Borders",
    queries.borders,
    lists.BorderTable,
    serializers.BorderSerializer,
    intro="Foreign capacity takes part only from a zone with a border to the mechanism's zone.",
    empty="No border yet. The registry operator adds one between each two neighbours.",
    search=("start__code", "end__code"),
    on_list=(Action(CREATE, "Add a border", places.add_border, forms.BorderForm, common=True),),
    on_one=(
        Action(EDIT, "Change", places.change_border, forms.BorderForm),
        deletion("border", places.delete_border),
    ),
)
