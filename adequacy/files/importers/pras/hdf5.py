"""Reading an HDF5 file that may be damaged, or may point outside itself."""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import h5py
import numpy as np

from adequacy.files.series import MOST_CELLS
from adequacy.rules.study import Floats
from core.errors import Refused
from core.tables import Source
from core.tables.limits import PACKING_FREE_BYTES

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MOST_BYTES = 8 * MOST_CELLS
_MOST_PACKING = 2000  # gzip reaches about 1,030, and a constant series does reach that
_MOST_RECORDS = 100_000
_DAMAGE = (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError, MemoryError)


class Hdf5:
    def __init__(self, name: str, file: Any) -> None:
        self.name, self._file = name, file

    @classmethod
    @contextmanager
    def open(cls, source: Source) -> Iterator["Hdf5"]:
        if _SIGNATURE not in source.content:
            raise Refused("It is not an HDF5 file, as a PRAS file is.", file=source.name)
        with _reading(source.name):
            file = h5py.File(io.BytesIO(source.content), "r")
        with file:
            yield cls(source.name, file)

    def refusal(self, path: str, message: str) -> Refused:
        return Refused(message, field=path, file=self.name)

    def attribute(self, name: str) -> str | None:
        with _reading(self.name, name):
            if name not in self._file.attrs:
                return None
            value = np.asarray(self._file.attrs[name]).item()
            return (value.decode() if isinstance(value, bytes) else str(value)).strip("\0 ")

    def groups(self) -> list[str]:
        with _reading(self.name):
            return [str(name) for name in self._file]

    def records(self, path: str, fields: Sequence[str]) -> list[tuple[str, ...]]:
        """Read these fields of a table of texts."""
        with _reading(self.name, path):
            dataset = self._dataset(path)
            if dataset.ndim != 1 or not set(fields) <= set(dataset.dtype.names or ()):
                raise self.refusal(path, f"It must be a list with {' and '.join(fields)}.")
            if len(dataset) > _MOST_RECORDS:
                raise self.refusal(path, f"It has more than the limit of {_MOST_RECORDS:,} rows.")
            self._check_size(path, dataset)
            rows = dataset[()]
            return [tuple(self._text(path, row[field]) for field in fields) for row in rows]

    def numbers(self, path: str, shape: tuple[int, int]) -> Floats:
        with _reading(self.name, path):
            dataset = self._dataset(path)
            if dataset.dtype.kind not in "iuf":
                raise self.refusal(path, "It must hold numbers.")
            if dataset.shape != shape:
                message = f"Its shape is {dataset.shape}. Time steps and names make it {shape}."
                raise self.refusal(path, message)
            self._check_size(path, dataset)
            values: Floats = dataset.astype(float)[()]
            return values

    def _dataset(self, path: str) -> Any:
        """Find a dataset, and follow no link on the way: one could lead to any file on the disk."""
        found = self._file
        for part in path.split("/"):
            link = found.get(part, getlink=True) if isinstance(found, h5py.Group) else None
            if link is None:
                raise self.refusal(path, "This dataset is missing.")
            if not isinstance(link, h5py.HardLink):
                raise self.refusal(path, "It is a link. Save the system with its data in one file.")
            found = found[part]
        if not isinstance(found, h5py.Dataset):
            raise self.refusal(path, "It is not a dataset.")
        if found.external or found.is_virtual:
            raise self.refusal(path, "Its data is in another file. Save the system as one file.")
        return found

    def _check_size(self, path: str, dataset: Any) -> None:
        """Refuse a dataset that is too large, or that the file only declares."""
        cells = max(dataset.size, math.prod(dataset.chunks or ()))
        size_bytes = cells * dataset.dtype.itemsize
        if cells > MOST_CELLS or size_bytes > _MOST_BYTES:
            raise self.refusal(path, f"It has more than the limit of {MOST_CELLS:,} values.")
        stored_bytes = dataset.id.get_storage_size()
        most_bytes = stored_bytes and max(PACKING_FREE_BYTES, stored_bytes * _MOST_PACKING)
        if dataset.size and size_bytes > most_bytes:
            raise self.refusal(path, "The file does not hold the data that it declares.")

    def _text(self, path: str, value: object) -> str:
        if not isinstance(value, bytes):
            raise self.refusal(path, "Its names must be texts.")
        text = " ".join(value.partition(b"\0")[0].decode(errors="replace").split())
        if not text or not text.isprintable():
            raise self.refusal(path, "It has a name that is empty or cannot be printed.")
        return text


@contextmanager
def _reading(file: str, path: str = "") -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        message = f"It is damaged or incomplete, and cannot be read as HDF5: {error}."
        raise Refused(message, field=path, file=file) from error
