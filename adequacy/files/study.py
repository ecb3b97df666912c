"""Reading a study in either of its two forms."""

from collections.abc import Callable

from adequacy.files.antares.layout import is_antares, read_layout
from adequacy.files.tables import STEMS, read_tables
from adequacy.rules.study import Study
from core.errors import Refused
from core.tables import Bundle, Options, Source


def check_form(bundle: Bundle, options: Options) -> None:
    """Refuse what can be told from the list of files alone."""
    if is_antares(bundle):
        read_layout(bundle, options)
    elif not any(map(bundle.locate_table, STEMS)):
        raise Refused(
            "It holds neither an Antares output (a folder mc-ind) nor the tables "
            "zones.csv, borders.csv, hours.csv and flows.csv.",
            file=bundle.name,
        )


def read_study(
    bundle: Bundle,
    options: Options,
    *,
    zones: Source | None = None,
    borders: Source | None = None,
    progress: Callable[[float, str], None] = lambda _done, _step: None,
) -> Study:
    if is_antares(bundle):
        from adequacy.files.antares.reader import read_antares

        return read_antares(bundle, options, zones, borders, progress)
    check_form(bundle, options)
    progress(0, "Reading the tables")
    return read_tables(bundle, options, zones, borders)
