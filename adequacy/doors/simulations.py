from adequacy import forms, lists, queries, serializers
from adequacy.doors import previews
from adequacy.doors.studies import READERS
from adequacy.models import Simulation
from adequacy.operations import simulations
from core.forms import NameForm
from core.models import Job
from core.resources import Action, Download, Resource
from core.web.downloads import zip_file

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
        Download(
            "replay", "Download its system", lambda _actor, run: zip_file(run.name, run.system)
        ),
        Action("rename", "Rename", simulations.rename_simulation, NameForm),
    ),
)
