"""Reading a study in either of its two forms."""

import hashlib
from collections.abc import Callable

from adequacy.files.antares.layout import is_antares, read_layout
from adequacy.files.tables.reader import STEMS, read_tables
from adequacy.rules.study import Study
from core.errors import Refused
from core.tables import Bundle, Options, Source
from core.tables.sources import TABLE_SUFFIXES

_READ = ("values-hourly.txt", "parameters.ini", "study.toml", *TABLE_SUFFIXES)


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
    return read_tables(bundle, options, zones, borders, progress)


def fingerprint(bundle: Bundle, of_the_rest: str) -> str:
    """The SHA-256 of the files that a study's results can depend on, with their paths."""
    digest = hashlib.sha256(of_the_rest.encode())
    for path in bundle.paths:
        if path.lower().endswith(_READ) and "mc-all/" not in path:
            with bundle.stream(path).open() as file:
                digest.update(path.encode(errors="replace"))
                while chunk := file.read(2**20):
                    digest.update(chunk)
    return digest.hexdigest()
