"""One year of an output, as the hours in which some zone is short."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from adequacy.files.antares import patch
from adequacy.files.antares.about import Link
from adequacy.files.antares.folding import Folding
from adequacy.files.antares.hubs import HUB_NEEDS, Hub, is_transit, transit_of
from adequacy.files.antares.layout import Layout
from adequacy.files.antares.values import Values, read_values
from adequacy.files.antares.wording import BORDERS_TABLE, ZONES_TABLE
from adequacy.rules.contribution import net_export_mw
from adequacy.rules.study import Floats, Hours, Integers, Mask
from core.errors import Fault, Refused
from core.tables import Bundle

_FLOW = "FLOW LIN."
_AREA_COLUMNS = (*patch.AFTER_PATCH, *patch.AFTER_PATCH.values())
_MARGINS = (patch.UNUSED, patch.AFTER_PATCH[patch.UNUSED])


@dataclass(frozen=True)
class Results:
    """Some of a year's files, over all its hours."""

    hour: Integers
    areas: dict[str, patch.Columns]
    flows: dict[Link, Floats]

    def total(self, areas: Iterable[str], *columns: str) -> Floats:
        """Add up columns of virtual areas, where they were saved."""
        files = [self.areas[area] for area in areas if area in self.areas]
        found = (file[name] for file in files for name in columns if name in file)
        return sum(found, np.zeros(len(self.hour)))


@dataclass(frozen=True)
class Year:
    hours: Hours
    virtual_margin_mw: Floats  # by zone, in those hours; it is not part of the zone's margin
    notes: list[str]


def read_results(
    bundle: Bundle,
    layout: Layout,
    year: int,
    links: Sequence[Link],
    zones: Sequence[str] = (),
    virtual: Sequence[str] = (),
) -> Results:
    """Read the files of these links and areas, and refuse with the faults of them all."""
    needed = list(patch.AFTER_PATCH.items())
    wanted: list[tuple[str, Sequence[Sequence[str]]]] = [
        *((layout.area_path(year, area), needed) for area in zones),
        *((layout.area_path(year, area), ()) for area in virtual),
        *((layout.link_path(year, link), [[_FLOW]]) for link in links),
    ]
    files: list[Values] = []
    faults: list[Fault] = []
    for path, columns in wanted:
        try:
            files.append(read_values(bundle.read(path), columns, _AREA_COLUMNS))
        except Refused as refusal:
            faults += refusal.faults
    faults += [
        Fault(f"Its hours differ from those of {files[0].file}.", file=values.file)
        for values in files
        if not np.array_equal(values.hour, files[0].hour)
    ]
    if faults:
        raise Refused(faults)
    found = iter(files)
    areas: dict[str, patch.Columns] = {area: next(found).by_name for area in (*zones, *virtual)}
    return Results(files[0].hour, areas, {link: next(found).columns[0] for link in links})


def read_year(bundle: Bundle, layout: Layout, folding: Folding, year: int) -> Year:
    groups = [hub.group for hub in folding.hubs]
    links = [link for link, _ in filter(None, folding.link_of_border)]
    links += [link for group in groups for link in group.links]
    virtual = [*folding.virtual_areas, *(area for group in groups for area in group.areas)]
    saved = [area for area in virtual if area in layout.areas]
    results = read_results(bundle, layout, year, links, folding.zone_areas, saved)

    zones = {area: results.areas[area] for area in folding.zone_areas}
    outside = _outside_the_patch(zones)
    every_hour = _before_exports(results, folding, year, outside)
    short = np.any(every_hour.ens_mwh > 0, axis=1)
    hours = every_hour.where(short)
    hours.margin_mw[...] += net_export_mw(folding.grid, hours)
    for hub in folding.hubs:
        sent = _net_positions(hub, results, year, short)
        hours.margin_mw[:, hub.zones] += sent
        hours.flow_mw[:, hub.borders] += hub.exchanges_mw(folding.grid, sent)
    virtual_margin = np.zeros_like(hours.margin_mw)
    for area, zone in folding.virtual_areas.items():
        virtual_margin[:, zone] += results.total([area], patch.SPILLED, patch.UNUSED)[short]
    notes = [*_patch_notes(zones, outside), *_hub_notes(folding, zones, every_hour.flow_mw)]
    return Year(hours, virtual_margin, notes)


def _before_exports(results: Results, folding: Folding, year: int, outside: list[str]) -> Hours:
    """All hours, with the flows of direct links, and with margins that lack the net export."""
    outcomes = [
        patch.unserved_and_spare(results.areas[area], outside=area in outside)
        for area in folding.zone_areas
    ]
    ens, spare = (np.column_stack(columns) for columns in zip(*outcomes, strict=True))
    flow = np.zeros((len(results.hour), len(folding.grid.borders)))
    for at, direct in enumerate(folding.link_of_border):
        if direct:
            link, sign = direct
            flow[:, at] = sign * results.flows[link]
    return Hours(np.full(len(results.hour), year), results.hour, ens, spare - ens, flow)


def _net_positions(hub: Hub, results: Results, year: int, short: Mask) -> Floats:
    """What each zone sends to the hub in the scarcity hours, in which this must balance."""
    sent, areas = hub.group.sent_mw(results.flows), hub.group.areas
    kept = results.total(areas, patch.SPILLED) - results.total(areas, patch.UNSERVED)
    if (off := hub.is_off_balance(sent, kept) & short).any():
        raise Refused(
            f"In year {year}, hour {results.hour[off][0]}, the zones' flows to the hub {hub.group}"
            f" add up to {sent[off][0].sum():,.0f} MW, and not to 0. So a net position is missing."
            f" If an area named here is a bidding zone, add it to {ZONES_TABLE}, and its borders"
            f" to {BORDERS_TABLE}."
        )
    return sent[short]


def _outside_the_patch(zones: Mapping[str, patch.Columns]) -> list[str]:
    # Antares gives all areas the same columns. A lone UNSP. ENRG CSR was added later, on purpose.
    by_antares = all(map(patch.has_patch, zones.values()))
    return [
        area
        for area, columns in zones.items()
        if (by_antares or patch.AFTER_PATCH[patch.UNUSED] in columns) and patch.is_outside(columns)
    ]


def _patch_notes(zones: Mapping[str, patch.Columns], outside: list[str]) -> Iterator[str]:
    for area, columns in zones.items():
        if patch.is_blank(columns) and not columns.keys() >= patch.AFTER_PATCH.keys():
            yield (
                f"The CSR columns of “{area}” are 0 all year, and plain ones were not saved. If it"
                " is outside the adequacy patch, its unserved energy or margin is missed. Run"
                f" Antares again with {', '.join(patch.AFTER_PATCH)}."
            )
        elif area in outside:
            yield (
                f"“{area}” is read as outside the adequacy patch, since its CSR columns are 0 all"
                " year. Its plain columns are used."
            )


def _hub_notes(
    folding: Folding, zones: Mapping[str, patch.Columns], flow_mw: Floats
) -> Iterator[str]:
    """Tell of each zone that has no margin all year, and does little but pass power on."""
    on_hubs = (zone for hub in folding.hubs for zone in hub.zones)
    has_more = {*folding.virtual_areas.values(), *on_hubs}
    for zone, (area, columns) in enumerate(zones.items()):
        if zone in has_more or any(columns[name].any() for name in _MARGINS if name in columns):
            continue
        borders = folding.grid.borders_of(zone)
        imports = np.array([sign * flow_mw[:, at] for at, _, sign in borders])
        if len(borders) > 1 and is_transit(transit_of(imports.T)):
            yield (
                f"“{area}” only passes power on, as a flow-based hub does. If it is one, the"
                f" neighbours behind it are missing from the result. {HUB_NEEDS}"
            )
