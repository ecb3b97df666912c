"""The start of `clear_afrr`, where reading a day and importing the solver take about as long."""

import os
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from core.forks import beside
from core.imports import defer
from core.tables import Bundle, Options

if TYPE_CHECKING:
    from afrr.rules.market import Market


def read_and_import(folder: Path, options: Options, threads: int) -> "Market":
    """Read a day and import the solver, side by side where there is a second core."""

    def read_with_notes() -> tuple["Market", list[str]]:
        notes: list[str] = []
        return _read(folder, replace(options, note=notes.append)), notes

    if "numpy" in sys.modules:
        return _read(folder, options)
    # The matrices are sparse, and idle BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if threads > 1 and (found := beside(read_with_notes, _import_the_solver)):
        market, notes = found
        for text in notes:
            options.note(text)
    else:
        market = _read(folder, options)
        _import_the_solver()
    return market


def _read(folder: Path, options: Options) -> "Market":
    from afrr.files.folder import read_market

    with Bundle.open(folder) as bundle:
        return read_market(bundle, options)


def _import_the_solver() -> None:
    defer("numpy.f2py", "numpy.polynomial", "numpy.testing")  # SciPy imports them, and uses none
    import_module("afrr.files.results")
