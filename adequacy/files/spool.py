"""Arrays set aside in a temporary file, so that memory does not grow with a study's years."""

import os
import tempfile
import weakref
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adequacy.rules.study import Hours, Integers

_PART_BYTES = 2**22


@dataclass(frozen=True)
class _Slot:
    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]


class _Shelf:
    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  (it goes with the shelf)
        weakref.finalize(self, self._file.close)

    def put(self, array: NDArray[Any]) -> _Slot:
        slot = _Slot(self._file.seek(0, os.SEEK_END), array.dtype, array.shape)
        self._file.write(array.tobytes())
        return slot

    def get(self, slot: _Slot) -> NDArray[Any]:
        array = np.empty(slot.shape, slot.dtype)
        self._file.seek(slot.offset)
        self._file.readinto(array.reshape(-1).view(np.uint8).data)
        return array


class Spool:
    """A study's parts. Each addition holds whole years, and small ones are joined."""

    def __init__(self) -> None:
        self._shelf = _Shelf()
        self._slots: list[list[_Slot]] = []
        self._pending: list[Hours] = []
        self._pending_bytes = 0

    def add(self, hours: Hours) -> None:
        if not hours:
            return
        self._pending.append(hours)
        self._pending_bytes += sum(array.nbytes for array in vars(hours).values())
        if self._pending_bytes >= _PART_BYTES:
            arrays = vars(Hours.joined(self._pending)).values()
            self._slots.append([self._shelf.put(array) for array in arrays])
            self._pending, self._pending_bytes = [], 0

    def __iter__(self) -> Iterator[Hours]:
        for slots in self._slots:
            yield Hours(*map(self._shelf.get, slots))
        if self._pending:
            yield Hours.joined(self._pending)


class RowsByYear:
    """Records with a field `year`, added in any order and taken out by ranges of years."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self.dtype, self._shelf = dtype, _Shelf()
        self._runs: list[tuple[int, Integers, Integers]] = []
        self.count_by_year: Counter[int] = Counter()

    def add(self, rows: NDArray[Any]) -> None:
        rows = rows[np.argsort(rows["year"], kind="stable")]
        years, starts, counts = np.unique(rows["year"], return_index=True, return_counts=True)
        self._runs.append((self._shelf.put(rows).offset, years, np.append(starts, len(rows))))
        self.count_by_year.update(dict(zip(years.tolist(), counts.tolist(), strict=True)))

    def between(self, first_year: int, last_year: int) -> NDArray[Any]:
        found = [np.empty(0, self.dtype)]
        for offset, years, starts in self._runs:
            start, end = starts[np.searchsorted(years, [first_year, last_year + 1])].tolist()
            if start < end:
                slot = _Slot(offset + start * self.dtype.itemsize, self.dtype, (end - start,))
                found.append(self._shelf.get(slot))
        return np.concatenate(found)
