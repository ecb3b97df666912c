"""A table as lines of text, in which no cell is ever cut or folded.

rich's tables fold figures when room is short, and have no row that spans their columns.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from textwrap import wrap

from rich.cells import cell_len

from core.quantities import round_half_up

Cell = str | Decimal | float | None

_GAP = "  "
_LEAST_FOR_REASONS = 40


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: list[str]
    is_numeric: bool
    least_width: int  # with its heading wrapped

    @classmethod
    def of(cls, heading: str, values: Sequence[Cell]) -> "_Column":
        is_numeric = not any(isinstance(value, str) for value in values)
        if is_numeric:
            cells = _with_equal_decimals(values)
        else:
            cells = [" ".join(str(value or "").split()) for value in values]
        return cls(heading, cells, is_numeric, max(map(cell_len, {*cells, *heading.split()})))

    def heading_lines(self, most: int | None) -> list[str]:
        """With a limit, the unit has a line of its own."""
        if most is None:
            return [self.heading]
        parts, width = self.heading.replace(" (", "\n(").splitlines(), max(most, self.least_width)
        return [line for part in parts for line in wrap(part, width, break_on_hyphens=False)]

    def padded(self, text: str, width: int) -> str:
        padding = " " * (width - cell_len(text))
        return padding + text if self.is_numeric else text + padding


def table_lines(
    headings: Sequence[str],
    rows: Iterable[Sequence[Cell]],
    width: int,
    *,
    keys: int = 1,
    ends_in_reasons: bool = False,
) -> Iterator[str]:
    """The first `keys` columns tell the rows apart.

    As room gets short, headings wrap and reasons go under their rows. Then the first column goes
    above its rows. Last, the table is given in parts, each with the keys.
    """
    columns = [_Column.of(heading, cells) for heading, *cells in zip(headings, *rows, strict=True)]
    reasons = columns.pop() if ends_in_reasons else None
    if _least_width(columns) <= width:
        yield from _lines(columns, width, reasons)
    elif columns[1:] and _least_width(columns[1:]) <= width:
        yield from _lines(columns[1:], width, reasons, above=columns[0])
    else:
        part = columns[: keys + 1]
        for column in columns[keys + 1 :]:
            if _least_width([*part, column]) > width:
                yield from (*_lines(part, width), "")
                part = columns[:keys]
            part.append(column)
        yield from _lines(part, width, reasons)


def percent(fraction: Decimal | float) -> Decimal:
    return round_half_up(Decimal(str(fraction)) * 100, 1)


def _with_equal_decimals(values: Sequence[Cell]) -> list[str]:
    """A Decimal keeps its places, as money its cents. A float has as few as it needs."""
    numbers = [
        value if value is None or isinstance(value, Decimal) else Decimal(str(value)).normalize()
        for value in values
    ]
    places = max([0, *(-int(each.as_tuple().exponent) for each in numbers if each is not None)])
    return ["" if each is None else f"{each:,.{places}f}" for each in numbers]


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _least_width(columns: Sequence[_Column]) -> int:
    return _span([column.least_width for column in columns])


def _fitted_headings(columns: Sequence[_Column], room: int) -> tuple[list[list[str]], list[int]]:
    """Each heading's lines, and each column's width. The longest headings wrap first."""
    longest = max(len(column.heading) for column in columns)
    for most in (None, *range(longest, 0, -1)):
        headings = [column.heading_lines(most) for column in columns]
        widths = [
            max(column.least_width, *map(cell_len, lines))
            for column, lines in zip(columns, headings, strict=True)
        ]
        if _span(widths) <= room:
            break
    return headings, widths


def _lines(
    columns: Sequence[_Column],
    width: int,
    reasons: _Column | None = None,
    above: _Column | None = None,
) -> Iterator[str]:
    needed = len(_GAP) + min(reasons.least_width, _LEAST_FOR_REASONS) if reasons else 0
    beside = reasons if _least_width(columns) + needed <= width else None
    headings, widths = _fitted_headings(columns, width - needed if beside else width)
    indent = _span(widths) + len(_GAP) if beside else 2 * len(_GAP)

    def line(cells: Iterable[str]) -> str:
        return _GAP.join(map(_Column.padded, columns, cells, widths))

    height = max(map(len, headings))
    *upper, last = map(line, zip(*([""] * (height - len(h)) + h for h in headings), strict=True))
    yield from upper
    yield last + _GAP + beside.heading if beside else last
    yield "-" * (_span(widths) + (needed if beside else 0))
    for at, cells in enumerate(zip(*(column.cells for column in columns), strict=True)):
        if above and (at == 0 or above.cells[at] != above.cells[at - 1]):
            yield f"{above.heading} {above.cells[at]}"
        reason = wrap(reasons.cells[at], width - indent, break_on_hyphens=False) if reasons else []
        yield line(cells) + (_GAP + reason.pop(0) if beside and reason else "")
        yield from (" " * indent + each for each in reason)
