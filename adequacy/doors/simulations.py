import tempfile

from django.core.files import File
from django.http import HttpResponseBase

from adequacy import forms, lists, queries, serializers
from adequacy.doors import previews
from adequacy.doors.studies import READERS
from adequacy.models import Simulation
from adequacy.operations import simulations
from core.actor import Actor
from core.forms import NameForm
from core.models import Job
from core.resources import Action, Download, Resource
from core.web.downloads import zip_file


def _system(_actor: Actor, run: Simulation) -> HttpResponseBase:
    from adequacy.files.system.sources import copy_with_version

    copy = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    with run.system.open("rb") as stored:
        copy_with_version(stored, run.rule_version, copy)
    return zip_file(run.name, File(copy))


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
        Action("rename", "Rename", simulations.rename_simulation, NameForm),
    ),
)
