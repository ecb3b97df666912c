"""How the tables of a study or a system were understood."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from adequacy.files.antares.layout import is_antares, read_layout
from adequacy.files.grid import BORDERS, ZONES
from adequacy.files.series import WHEN, zone_columns
from adequacy.files.study import study_in
from adequacy.files.system import LINKS, STORAGE, UNITS, locate_tables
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
    tables = {"units": UNITS, "links": LINKS, "storage": STORAGE, "zones": ZONES}
    for stem, path in locate_tables(bundle).items():
        stream = bundle.stream(path)
        columns = tables.get(stem) or (
            *WHEN,
            *zone_columns(stream, (), replace(options, note=lambda _: None)).values(),
        )
        yield preview_table(stream, columns, options)
