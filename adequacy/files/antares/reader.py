"""Reading an output year by year, and keeping only the hours in which some zone is short."""

from collections.abc import Callable
from functools import partial

from adequacy.files.antares.folding import Folding, fold
from adequacy.files.antares.hubs import transit_of
from adequacy.files.antares.layout import Layout, note_missing_years, read_layout, year_weights
from adequacy.files.antares.values import hour_1_starts
from adequacy.files.antares.virtual import Group
from adequacy.files.antares.virtual_margin import VirtualMargin
from adequacy.files.antares.year import Year, read_results, read_year
from adequacy.files.spool import Spool
from adequacy.rules.study import Study
from core.errors import Fault, Faults, Refused
from core.tables import Bundle, Options, Source
from core.threads import cores, in_order

_MOST_THREADS = 4  # each holds a whole year


def read_antares(
    bundle: Bundle,
    options: Options,
    zones: Source | None,
    borders: Source | None,
    progress: Callable[[float, str], None],
) -> Study:
    layout = read_layout(bundle, options)
    folding = fold(layout, zones, borders, options, partial(_transit, bundle, layout))
    weights = year_weights(bundle, layout.years, options)
    note_missing_years(bundle, layout.years, options)
    faults, spool, virtual_margin = Faults(), Spool(), VirtualMargin(folding.grid)
    notes: set[str] = set()
    # Unzipping and parsing both release the interpreter's lock, so threads use every core.
    read = partial(_year_or_faults, bundle, layout, folding)
    years = in_order(read, layout.years, min(cores(), _MOST_THREADS))
    for done, (number, year) in enumerate(zip(layout.years, years, strict=True), start=1):
        if isinstance(year, Year):
            spool.add(year.hours)
            virtual_margin.add(year.hours, year.virtual_margin_mw, weights.get(number, 1))
            notes.update(year.notes)
        else:
            faults.extend(year)
        progress(done / len(layout.years), f"Read {done} of {len(layout.years)} years")
    faults.raise_if_any()
    for note in sorted(notes):
        options.note(note)
    virtual_margin.note(options)
    first_file = bundle.read(layout.area_path(layout.years[0], folding.zone_areas[0]))
    return Study(folding.grid, spool, len(layout.years), weights, hour_1_starts(first_file))


def _transit(bundle: Bundle, layout: Layout, group: Group) -> float | None:
    """Judge a group of virtual areas by the first year in which it has any flow."""
    for year in layout.years:
        flows = read_results(bundle, layout, year, group.links).flows
        if (part := transit_of(group.sent_mw(flows))) is not None:
            return part
    return None


def _year_or_faults(
    bundle: Bundle, layout: Layout, folding: Folding, year: int
) -> Year | list[Fault]:
    try:
        return read_year(bundle, layout, folding, year)
    except Refused as refusal:
        return refusal.faults
