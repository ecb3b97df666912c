"""Antares's matrices: numbers between tabs, with no header. An empty file holds zeros."""

import numpy as np

from adequacy.files.importers.antares.ini import is_number, out_of_range
from adequacy.rules.study import Floats
from core.errors import Fault, Refused
from core.quantities import counted

HOURS, DAYS, MONTHS = 8760, 365, 12
LARGEST = 1e12  # far above any real figure, and low enough that no sum overflows
_WITH_LEAP_DAY = {HOURS: 8784, DAYS: 366}  # Antares reads the first rows of these


def parse_matrix(file: str, text: str, rows: int, columns: int | None) -> Floats:
    """Read a matrix, and return it by column and row. `columns` is None for any number."""
    lines = [line.rstrip() for line in text.rstrip().splitlines()]
    if not lines:
        return np.zeros((columns or 1, rows))
    sizes = rows, _WITH_LEAP_DAY.get(rows)
    if len(lines) not in sizes:  # otherwise an empty line stands where a value should
        lines = list(filter(None, lines))
    if len(lines) not in sizes:
        message = f"It has {counted(len(lines), 'row')}, and must have {rows:,}, with no header."
        raise Refused(message, file=file)
    try:
        values = np.loadtxt(lines, delimiter="\t", comments=None, ndmin=2)
    except ValueError as error:
        raise Refused([_first_fault(file, lines)]) from error
    if len(values) < len(lines) or not np.isfinite(values).all():
        raise Refused([_first_fault(file, lines)])
    if columns not in (None, values.shape[1]):
        message = f"It has {counted(values.shape[1], 'column')}, and must have {columns}."
        raise Refused(message, file=file)
    return np.ascontiguousarray(values[:rows].T)


def check_range(file: str, values: Floats, least: float, most: float, first: int = 1) -> None:
    """Refuse the first value out of range. `first` is the number of the first of these columns."""
    if values.min() < least or values.max() > most:
        row, column = np.argwhere(((values < least) | (values > most)).T)[0]
        problem = out_of_range(values[column, row], least, most)
        raise Refused([Fault(str(problem), str(column + first), file, int(row) + 1)])


def _first_fault(file: str, lines: list[str]) -> Fault:
    width = lines[0].count("\t") + 1
    for row, line in enumerate(lines, start=1):
        cells = line.split("\t")
        for column, cell in enumerate(cells, start=1):
            if not is_number(cell):
                message = f"“{cell[:40]}” is not a number. Use decimal points, and tabs between."
                return Fault(message if cell else "It is empty.", str(column), file, row)
        if len(cells) != width:
            message = f"It has {counted(len(cells), 'column')}, and row 1 has {width}."
            return Fault(message, file=file, row=row)
    return Fault("It is not a matrix of numbers.", file=file)
