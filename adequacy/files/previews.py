"""How the tables of a study or a system were understood."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from adequacy.files.antares.layout import is_antares, read_layout
from adequacy.files.grid import BORDERS, ZONES
from adequacy.files.series import WHEN, zone_columns
from adequacy.files.study import study_in
from adequacy.files.system.regions import ptdf_columns
from adequacy.files.system.settings import read_settings
from adequacy.files.system.sources import tool_of
from adequacy.files.system.tables import PTDF, SERIES, columns_in, locate_tables, stems_in
from adequacy.files.tables.reader import FLOWS, HOURS
from core.tables import Bundle, Options, Stream
from core.tables.preview import Reading, preview_table


def of_study(bundle: Bundle, given: Mapping[str, Stream], options: Options) -> Iterator[Reading]:
    """`given` are tables that were uploaded beside it, and take the place of its own."""
    with study_in(bundle, options) as study:
        yield from _of_files(study, given, options)


def _of_files(bundle: Bundle, given: Mapping[str, Stream], options: Options) -> Iterator[Reading]:
    tables = {"zones": ZONES, "borders": BORDERS, "hours": HOURS, "flows": FLOWS}
    streams = dict(given)
    if is_antares(bundle):
        layout = read_layout(bundle, options)
        facts = {
            "Years": f"{len(layout.years):,}",
            "Areas": ", ".join(layout.areas),
            "Links": f"{len(layout.links):,}",
        }
        if unsaved := [*layout.unsaved_areas, *map(" - ".join, layout.unsaved_links)]:
            facts["Not saved"] = ", ".join(unsaved)
        yield Reading(bundle.name, {"Format": "An Antares output", **facts})
    else:
        streams = {
            stem: bundle.stream(path) for stem in tables if (path := bundle.locate_table(stem))
        } | streams
    yield from (preview_table(stream, tables[stem], options) for stem, stream in streams.items())


def of_system(bundle: Bundle, options: Options) -> Iterator[Reading]:
    """Show a system's tables. Another tool's model is converted only once the run starts."""
    if tool := tool_of(bundle):
        facts = {"Format": f"A model of {tool}", "Files": f"{len(bundle.paths):,}"}
        note = "It is converted when the run starts. The run's page lists what was left out."
        yield Reading(bundle.name, facts, notes=[note])
        return
    version, quiet = (
        read_settings(bundle, options).rule_version,
        replace(options, note=lambda _: None),
    )
    for stem, path in locate_tables(bundle, stems_in(version)).items():
        stream = bundle.stream(path)
        if stem in SERIES:
            columns = (*WHEN, *zone_columns(stream, (), quiet, *SERIES[stem]).values())
        elif stem == "ptdf":
            columns = (*PTDF, *ptdf_columns(stream, quiet))
        else:
            columns = tuple(columns_in(version, stem))
        yield preview_table(stream, columns, options)
