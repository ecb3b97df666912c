"""Reading a study in either of its two forms."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from adequacy.files.antares.layout import is_antares, read_layout
from adequacy.files.antares.wording import quoted
from adequacy.files.antares.zipped import inner_zips, is_input_study, only_inner_zip
from adequacy.files.tables.reader import STEMS, read_tables
from adequacy.rules.study import Study
from core.errors import Refused
from core.tables import Bundle, Options, Source
from core.tables.sources import TABLE_SUFFIXES

_READ = ("values-hourly.txt", "parameters.ini", "study.toml", *TABLE_SUFFIXES)


@contextmanager
def study_in(bundle: Bundle, options: Options) -> Iterator[Bundle]:
    """Open the study's own files: these, or those of the one zip among them."""
    zips = inner_zips(bundle)
    if zips and not _is_study(bundle):
        with only_inner_zip(bundle, options) as inner:
            _require_study(inner)
            yield inner
        return
    _require_study(bundle)
    if zips and is_antares(bundle):
        options.note(f"The unpacked output is read, and not {quoted(zips, 20)}.")
    yield bundle


def _is_study(bundle: Bundle) -> bool:
    return is_antares(bundle) or any(map(bundle.locate_table, STEMS))


def _require_study(bundle: Bundle) -> None:
    if _is_study(bundle):
        return
    if zips := inner_zips(bundle):
        message = f"It holds further zips: {quoted(zips, 20)}. Unpack it, and give one output."
    elif is_input_study(bundle):
        message = (
            "It is an Antares study with no output. Run it in Antares with year-by-year = true,"
            " and give the output. Or convert it with import_antares, and simulate it with"
            " simulate_adequacy."
        )
    else:
        message = (
            "It holds neither an Antares output (a folder mc-ind) nor the tables "
            "zones.csv, borders.csv, hours.csv and flows.csv."
        )
    raise Refused(message, file=bundle.name)


def check_form(bundle: Bundle, options: Options) -> None:
    """Refuse what can be told from the list of files alone."""
    with study_in(bundle, options) as study:
        if is_antares(study):
            read_layout(study, options)


def read_study(
    bundle: Bundle,
    options: Options,
    *,
    zones: Source | None = None,
    borders: Source | None = None,
    progress: Callable[[float, str], None] = lambda _done, _step: None,
) -> Study:
    with study_in(bundle, options) as study:
        if is_antares(study):
            from adequacy.files.antares.reader import read_antares

            return read_antares(study, options, zones, borders, progress)
        return read_tables(study, options, zones, borders, progress)


def fingerprint(bundle: Bundle, of_the_rest: str) -> str:
    """The SHA-256 of the files that a study's results can depend on, with their paths."""
    digest = hashlib.sha256(of_the_rest.encode())
    endings = _READ if _is_study(bundle) else (*_READ, ".zip")
    for path in bundle.paths:
        if path.lower().endswith(endings) and "mc-all/" not in path:
            with bundle.stream(path).open() as file:
                digest.update(path.encode(errors="replace"))
                while chunk := file.read(2**20):
                    digest.update(chunk)
    return digest.hexdigest()
