"""The steps of converting a study."""

from collections.abc import Collection
from pathlib import Path

from adequacy.files.importers.antares.areas import area_names, read_area
from adequacy.files.importers.antares.folder import Folder, id_of
from adequacy.files.importers.antares.hydro import Hydro
from adequacy.files.importers.antares.inflows import HYDRO
from adequacy.files.importers.antares.links import add_link, read_links
from adequacy.files.importers.antares.scenarios import Scenarios
from adequacy.files.importers.antares.settings import read_settings
from adequacy.files.importers.antares.storage import add_storage
from adequacy.files.importers.antares.study import Study
from adequacy.files.importers.antares.thermal import add_fleet
from adequacy.files.importers.antares.virtual import VirtualAreas
from adequacy.files.importers.model import Model
from adequacy.files.importers.recognition import listed, study_roots
from adequacy.files.importers.writer import write_model
from adequacy.files.series import MOST_CELLS
from core.errors import Refused
from core.quantities import counted
from core.tables import Bundle, Options

MOST_YEARS = 1000  # an area's series of all years are in memory together


def convert_study(
    bundle: Bundle,
    out: Path,
    options: Options,
    *,
    years: int | None = None,
    without: Collection[str] = (),
    keep: Collection[str] = (),
) -> list[str]:
    """Write a study's tables into an empty folder, and list what was left out or approximated.

    `without` names areas to leave out, and `keep` areas to keep though they look virtual.
    """
    folder = Folder(bundle, study_roots(bundle)[0], options)
    settings, areas = read_settings(folder), area_names(folder)
    without, keep = (_known(names, areas, bundle.name) for names in (without, keep))
    if both := sorted(without & keep):
        raise Refused(f"“{both[0]}” cannot be both kept and left out.")
    calendar, wanted = settings.calendar, years or len(settings.years)
    fitting = MOST_CELLS // (calendar.hour_count * (len(areas) - len(without) or 1))
    scenarios = Scenarios(folder, settings, min(wanted, fitting, MOST_YEARS))
    with Model.open(bundle.name, calendar.starts, calendar.hour_count, scenarios.years) as model:
        study = Study(folder, settings, scenarios, model)
        _add_system(study, areas, without, keep)
        _describe_years(study, wanted)
        _describe_scenarios(study)
        _describe_rest(study)
        return write_model(model, out)


def _known(names: Collection[str], areas: list[str], source: str) -> set[str]:
    for name in names:
        if id_of(name) not in areas:
            message = f"It has no area “{name}”. Its areas are: {listed(areas, 60)}."
            raise Refused(message, file=source)
    return set(map(id_of, names))


def _add_system(study: Study, areas: list[str], without: set[str], keep: set[str]) -> None:
    links, model = read_links(study.folder, areas), study.model
    virtual = VirtualAreas(study, areas, links)
    net_loads, inflows = {}, {}
    for name in areas:
        area = read_area(study, name)
        net_loads[name] = area.daily_net_load_mwh  # another area's hydro may follow it
        if name in without:
            model.leave_out("These areas are left out with their links, as asked", name)
        elif name in keep or not virtual.drops(area):
            virtual.flag(area)
            model.add_zone(name, *map(study.simulated, (area.load_mw, area.must_take_mw)))
            add_fleet(study, name, area.fleet)
            add_storage(study, name)
            inflows[name] = area.inflows.storage_mwh
    if not inflows:
        raise Refused("Every area is left out, so there is nothing to convert.", file=model.source)
    ini = study.folder.ini(f"{HYDRO}hydro.ini", unless_no=HYDRO)
    for name, inflow in inflows.items():
        Hydro(study, ini, name, inflow).add(net_loads)
    for link in links:
        if link.start in inflows and link.end in inflows:
            add_link(study, link)


def _describe_years(study: Study, wanted: int) -> None:
    model = study.model
    made, own = len(model.years), len(study.settings.years)
    if made < wanted:
        model.leave_out(
            f"Only the first {made:,} of {wanted:,} years were converted: the limits are"
            f" {MOST_YEARS:,} years, and {MOST_CELLS:,} values in a series"
        )
    elif made < own:
        model.leave_out(f"Only the first {made:,} of the study's {own:,} years were converted")
    if made > own:
        model.leave_out(
            f"The study has {counted(own, 'year')}. The later ones of the {made:,} repeat what its"
            " scenario builder sets, with new draws"
        )


def _describe_scenarios(study: Study) -> None:
    ini, model = study.settings.ini, study.model
    if study.scenarios.drawn:
        model.leave_out(
            "Where the scenario builder sets no column, firmcap drew one, and Antares draws others."
            " This concerns the series of",
            *study.scenarios.drawn,
        )
    if study.scenarios.single:
        model.leave_out(
            "These files have one column, which all years use though the scenario builder asks for"
            " others",
            *study.scenarios.single,
        )
    if ini["general"].flag("user-playlist", False) and ini["playlist"].text("playlist_year_weight"):
        model.leave_out("The playlist's weights are left out: all years count equally")


def _describe_rest(study: Study) -> None:
    if study.folder.absent:
        sentence = "The study lacks these folders, so it is taken to have nothing of their kind"
        study.model.leave_out(sentence, *sorted(study.folder.absent))
    if study.settings.ini["adequacy patch"].flag("include-adq-patch", False):
        study.model.leave_out(
            "The adequacy patch's settings are left out: all areas serve themselves first"
        )
    study.model.leave_out(
        "Costs, hurdle costs and unit commitment are left out. Shortages are shared by firmcap's"
        " rule, so an area's figures can differ from Antares's even where the total agrees"
    )
