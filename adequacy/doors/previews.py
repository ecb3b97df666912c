from collections.abc import Iterator, Mapping
from typing import Any

from core.tables.preview import Reading
from core.uploads import bundle_of, options_of, stream_of


def of_study(values: Mapping[str, Any]) -> Iterator[Reading]:
    from adequacy.files import previews

    given = {stem: stream_of(values[stem]) for stem in ("zones", "borders") if values.get(stem)}
    with bundle_of(values["file"]) as bundle:
        yield from previews.of_study(bundle, given, options_of(values))


def of_system(values: Mapping[str, Any]) -> Iterator[Reading]:
    from adequacy.files import previews
    from adequacy.files.system.sources import open_file

    with open_file(stream_of(values["file"])) as bundle:
        yield from previews.of_system(bundle, options_of(values))
