"""Users' uploads, as the readers take them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO, Any
from zoneinfo import available_timezones

from django.core.files import File

from core.errors import Refused
from core.tables import Bundle, Column, Options, Source, Stream, limits
from core.tables.preview import Reading, preview_table
from core.tables.reader import LeaveOut


def source_of(file: "File[Any]", most_bytes: int = limits.MAX_FILE_BYTES) -> Source:
    limits.check_size(file.name or "The file", file.size, most_bytes)
    return stream_of(file).whole()


def stream_of(file: "File[Any]") -> Stream:
    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        file.seek(0)
        yield file
        file.seek(0)

    return Stream((file.name or "The file")[-255:], file.size, opened)


@contextmanager
def bundle_of(file: "File[Any]") -> Iterator[Bundle]:
    with stream_of(file).open() as stream, Bundle.unzip(file.name or "The zip", stream) as bundle:
        yield bundle


def options_of(
    choices: Mapping[str, Any], note: Callable[[str], None] = lambda _note: None
) -> Options:
    """From a form's choices, where an empty one leaves it to the file."""
    if (timezone := choices.get("timezone")) and timezone not in available_timezones():
        raise Refused(f"“{timezone}” is not a time zone such as Europe/Paris.", field="timezone")
    return Options(
        decimal_mark=choices.get("decimal_mark") or None,
        day_first={"day": True, "month": False}.get(choices.get("dates", "")),
        timezone=timezone or None,
        encoding=choices.get("encoding") or None,
        note=note,
    )


def one_table(
    columns: Sequence[Column], leave_out: LeaveOut | None = None
) -> Callable[[Mapping[str, Any]], list[Reading]]:
    """The preview of an action whose `file` is a table of these columns."""
    return lambda values: [
        preview_table(stream_of(values["file"]), columns, options_of(values), leave_out)
    ]
