"""Reading an output year by year, and keeping only the hours in which some zone is short."""

from collections.abc import Callable
from functools import partial

import numpy as np

from adequacy.files.antares.folding import Folding, fold
from adequacy.files.antares.layout import Layout, read_layout, year_weights
from adequacy.files.antares.values import Values, hour_1_starts, read_values
from adequacy.files.spool import Spool
from adequacy.rules.contribution import net_export_mw
from adequacy.rules.study import Hours, Study
from core.errors import Fault, Faults, Refused
from core.tables import Bundle, Options, Source
from core.threads import cores, in_order

_AREA_COLUMNS = (("UNSP. ENRG CSR", "UNSP. ENRG"), ("SPIL. ENRG",), ("DTG MRG",))
_LINK_COLUMNS = (("FLOW LIN.",),)
_MOST_THREADS = 4  # each holds a whole year


def read_antares(
    bundle: Bundle,
    options: Options,
    zones: Source | None,
    borders: Source | None,
    progress: Callable[[float, str], None],
) -> Study:
    layout = read_layout(bundle, options)
    folding = fold(layout, zones, borders, options)
    weights = year_weights(bundle, layout.years, options)
    faults, spool = Faults(), Spool()
    # Unzipping and parsing both release the interpreter's lock, so threads use every core.
    read_year = partial(_read_year, bundle, layout, folding)
    years = in_order(read_year, layout.years, min(cores(), _MOST_THREADS))
    for done, part in enumerate(years, start=1):
        if isinstance(part, Hours):
            spool.add(part)
        else:
            faults.extend(part)
        progress(done / len(layout.years), f"Read {done} of {len(layout.years)} years")
    faults.raise_if_any()
    first_file = bundle.read(layout.area_path(layout.years[0], next(iter(folding.zone_of_area))))
    return Study(folding.grid, spool, len(layout.years), weights, hour_1_starts(first_file))


def _read_year(bundle: Bundle, layout: Layout, folding: Folding, year: int) -> Hours | list[Fault]:
    wanted = [
        *((layout.area_path(year, area), _AREA_COLUMNS) for area in folding.zone_of_area),
        *((layout.link_path(year, link), _LINK_COLUMNS) for link, _ in folding.link_of_border),
    ]
    files: list[Values] = []
    faults: list[Fault] = []
    for path, columns in wanted:
        try:
            files.append(read_values(bundle.read(path), columns))
        except Refused as refusal:
            faults += refusal.faults
    faults += [
        Fault(f"Its hours differ from those of {files[0].file}.", file=values.file)
        for values in files
        if not np.array_equal(values.hour, files[0].hour)
    ]
    if faults:
        return faults

    grid, hour = folding.grid, files[0].hour
    ens, spare = (np.zeros((len(hour), len(grid.zones))) for _ in range(2))
    for zone, values in zip(folding.zone_of_area.values(), files, strict=False):
        unserved, spilled, unused = values.columns
        ens[:, zone] += np.maximum(unserved, 0)
        spare[:, zone] += spilled + unused
    flow = np.zeros((len(hour), len(grid.borders)))
    for at, (_, sign) in enumerate(folding.link_of_border):
        flow[:, at] = sign * files[len(folding.zone_of_area) + at].columns[0]

    hours = Hours(np.full(len(hour), year), hour, ens, spare - ens, flow).with_scarcity()
    hours.margin_mw[...] += net_export_mw(grid, hours)
    return hours
