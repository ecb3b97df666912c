"""ENTSO-E's unavailability documents of generation units (A80) and of plants (A77)."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path

from core.errors import Faults, Refused
from core.identifiers import tidy_identifier
from core.quantities import counted
from core.tables import Bundle, Source
from core.tables.limits import check_count
from core.xml import Element, is_xml, read_xml, text_of
from settlement.rules.hours import Span
from settlement.rules.outages import Message, Outage

MOST_DOCUMENTS = 100_000
_TYPES, _ACTIVE, _ENDED = ("A77", "A80"), ("", "A05"), ("A09", "A13")
_PLANT = "production_RegisteredResource."
_UNIT = f"{_PLANT}pSRType.powerSystemResources."
_RESOLUTION = re.compile(r"P(?:(\d{1,3})D)?(?:T(?:(\d{1,4})H)?(?:(\d{1,5})M)?)?")
_MOST_ZIP_DEPTH = 2
Note = Callable[[str], None]


def messages_at(path: Path, note: Note) -> list[Message]:
    """Read one document, or a zip or folder of them."""
    if not path.is_dir():
        return read_messages(Source.from_path(path), note)
    with Bundle.open(path) as folder:
        return _read_all(folder.name, _files_in(folder, 0), note)


def read_messages(source: Source, note: Note) -> list[Message]:
    return _read_all(source.name, _unpacked(source, 0), note)


def _unpacked(source: Source, depth: int) -> Iterator[Source]:
    if not source.content.startswith(b"PK"):
        yield source
    elif depth == _MOST_ZIP_DEPTH:
        raise Refused("It is a zip within a zip within a zip. Unpack it.", file=source.name)
    else:
        with Bundle.unzip(source.name, io.BytesIO(source.content)) as bundle:
            yield from _files_in(bundle, depth + 1)


def _files_in(bundle: Bundle, depth: int) -> Iterator[Source]:
    for path in bundle.paths:
        yield from _unpacked(bundle.read(path), depth)


def _read_all(name: str, files: Iterator[Source], note: Note) -> list[Message]:
    messages, faults, others = [], Faults(), Counter[str]()
    for count, file in enumerate(files, start=1):
        check_count(name, count, MOST_DOCUMENTS, "files")
        try:
            root = read_xml(file) if is_xml(file) or file.name.lower().endswith(".xml") else None
            if root is not None and not (kind := _other_kind(root)):
                messages.append(_message(root, file.name))
            else:
                others["not XML" if root is None else kind] += 1
        except Refused as refusal:
            faults.extend(refusal.faults)
        except ValueError as error:
            faults.add(str(error), file=file.name)
    faults.raise_if_any()
    skipped = "; ".join(f"{counted(count, 'file')}: {kind}" for kind, count in others.items())
    if not messages:
        raise Refused(f"It has no document of type A80 or A77 ({skipped or 'no file'}).", file=name)
    if skipped:
        note(f"{name}: skipped {skipped}.")
    return messages


def _other_kind(root: Element) -> str:
    if root.tag != "Unavailability_MarketDocument":
        return f"{root.tag} {text_of(root, 'Reason/text')[:200]}".strip()
    return "" if (kind := _required(root, "type")) in _TYPES else f"type {kind[:10]}"


def _required(parent: Element, path: str) -> str:
    if not (text := text_of(parent, path)):
        raise ValueError(f"Line {parent.sourceline}: {parent.tag} has no {path}.")
    return text


def _figure(parent: Element, path: str, pattern: str = r"\d{1,9}(\.\d*)?") -> Decimal:
    if not re.fullmatch(pattern, text := _required(parent, path), re.ASCII):
        raise ValueError(f"Line {parent.sourceline}: “{text[:40]}” is not a valid {path}.")
    return Decimal(text)


def _whole(parent: Element, path: str) -> int:
    return int(_figure(parent, path, r"0*[1-9]\d{0,8}"))


def _moment(parent: Element, path: str) -> datetime:
    text = _required(parent, path)
    try:
        if (moment := datetime.fromisoformat(text)).tzinfo:
            return moment.astimezone(UTC)
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"Line {parent.sourceline}: “{text[:40]}” is not a time with its zone.")


def _message(root: Element, file: str) -> Message:
    status = text_of(root, "docStatus/value") or text_of(root, "docStatus")
    if status not in (*_ACTIVE, *_ENDED):
        raise ValueError(f"Its docStatus is “{status[:10]}”, and not A05, A09 or A13.")
    series, is_cancelled = root.findall("TimeSeries"), status in _ENDED
    if not (series or is_cancelled):
        raise ValueError("It has no TimeSeries.")
    subject = f"{_UNIT if text_of(root, 'type') == 'A80' else _PLANT}"
    return Message(
        text_of(root, "sender_MarketParticipant.mRID"),
        _required(root, "mRID"),
        _whole(root, "revisionNumber"),
        _moment(root, "createdDateTime"),
        is_cancelled,
        tuple(_outage(each, subject, is_cancelled) for each in series),
        file,
    )


def _outage(series: Element, subject: str, is_cancelled: bool) -> Outage:
    nominal = series.find(f"{_UNIT}nominalP")
    units = [text_of(series, f"quantity_{each}_Unit.name") for each in ("Measure", "Measurement")]
    for unit in {*units, "" if nominal is None else nominal.get("unit", "")} - {"", "MAW"}:
        raise ValueError(f"Its quantities are in “{unit[:10]}”, and must be in MW (MAW).")
    if (curve := text_of(series, "curveType")) not in ("", "A01", "A03"):
        raise ValueError(f"Its curveType is “{curve[:10]}”, and not A01 or A03.")
    periods = [] if is_cancelled else series.findall("Available_Period")
    if not (periods or is_cancelled):
        raise ValueError(f"Line {series.sourceline}: TimeSeries has no Available_Period.")
    return Outage(
        tidy_identifier(_required(series, f"{subject}mRID")),
        tidy_identifier(text_of(series, f"{_PLANT}mRID")),
        text_of(series, f"{subject}name"),
        None if nominal is None else _figure(series, f"{_UNIT}nominalP"),
        tuple(step for each in periods for step in _steps(each, holds=curve != "A01")),
    )


def _steps(period: Element, *, holds: bool) -> Iterator[tuple[Span, Decimal]]:
    """If a point `holds`, it does so until the next. Otherwise it lasts one step."""
    start, end = (_moment(period, f"timeInterval/{each}") for each in ("start", "end"))
    found = _RESOLUTION.fullmatch(text := _required(period, "resolution"))
    days, hours, minutes = (int(each or 0) for each in found.groups()) if found else (0, 0, 0)
    if not (step := timedelta(days=days, hours=hours, minutes=minutes)):
        raise ValueError(f"“{text[:20]}” is not a resolution such as PT15M.")
    points = period.findall("Point")
    by_position = {_whole(each, "position"): _figure(each, "quantity") for each in points}
    if not points or len(by_position) < len(points):
        raise ValueError(f"Line {period.sourceline}: its period needs points, each position once.")
    if max(by_position) - 1 >= (end - start) / step:
        raise ValueError(f"Line {period.sourceline}: a point lies past the end of its period.")
    starts = {start + (at - 1) * step: mw for at, mw in sorted(by_position.items())}
    for (own, mw), following in zip(starts.items(), [*list(starts)[1:], end], strict=True):
        yield Span(own, following if holds else min(own + step, end)), mw
