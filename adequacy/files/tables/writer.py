"""Writing a study's scarcity hours as Parquet, part by part, in the form that is read."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from adequacy.files.grid import BORDERS, ZONES
from adequacy.files.tables.settings import settings_text
from adequacy.rules.study import Floats, Hours, Study
from core.errors import Refused
from core.tables import Column, Stream
from core.tables.sources import TABLE_SUFFIXES, write_zip
from core.tables.writer import Sheet, csv_bytes

FILES = ("zones.csv", "borders.csv", "hours.parquet", "flows.parquet", "study.toml")


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Refused(f"It cannot be written to: {error.strerror}.", file=str(folder)) from error


def prepare_folder(folder: Path) -> None:
    """An earlier run's study is replaced. No other table is put at risk."""
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        names = {path.name for path in folder.iterdir()}
        tempfile.TemporaryFile(dir=folder).close()
    others = names - set(FILES) if names >= set(FILES) else names
    if tables := sorted(
        name for name in others if name.lower().endswith((*TABLE_SUFFIXES, ".toml"))
    ):
        message = f"It holds other tables, such as {tables[0]}. Give a folder of its own."
        raise Refused(message, file=str(folder))


def write_folder(study: Study, folder: Path) -> None:
    with _writing(folder):
        _write(study, folder)


def _write(study: Study, folder: Path) -> None:
    zones, borders, hours, flows, settings = (folder / name for name in FILES)
    grid, names = study.grid, [zone.name for zone in study.grid.zones]
    starts, ends = [names[b.start] for b in grid.borders], [names[b.end] for b in grid.borders]
    _csv(zones, ZONES, [(zone.name, zone.country) for zone in grid.zones])
    _csv(
        borders, BORDERS, [(names[b.start], names[b.end], b.region, b.method) for b in grid.borders]
    )
    by_zone = {"ens_mwh": lambda part: part.ens_mwh, "margin_mw": lambda part: part.margin_mw}
    _parquet(hours, study, {"zone": names}, by_zone)
    _parquet(flows, study, {"from": starts, "to": ends}, {"mw": lambda part: part.flow_mw})
    settings.write_text(settings_text(study))


def write_zipped(study: Study, target: IO[bytes]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_folder(study, Path(folder))
        write_zip((Stream.from_path(Path(folder, name)) for name in FILES), target)


def _csv(path: Path, columns: Sequence[Column], rows: Sequence[Sequence[object]]) -> None:
    path.write_bytes(csv_bytes(Sheet("", [column.name for column in columns], rows)))


def _parquet(
    path: Path,
    study: Study,
    labels: dict[str, list[str]],
    values: dict[str, Callable[[Hours], Floats]],
) -> None:
    schema = pa.schema(
        dict.fromkeys(("year", "hour"), pa.int64())
        | dict.fromkeys(labels, pa.dictionary(pa.int32(), pa.string()))
        | dict.fromkeys(values, pa.float64())
    )
    width = len(next(iter(labels.values())))
    with pq.ParquetWriter(path, schema, compression="zstd", store_schema=False) as writer:
        for part in study.parts if width else ():
            item = np.tile(np.arange(width, dtype=np.int32), len(part))
            columns = [
                np.repeat(part.year, width),
                np.repeat(part.hour, width),
                *(pa.array(texts).dictionary_encode().take(item) for texts in labels.values()),
                *(matrix_of(part).ravel() for matrix_of in values.values()),
            ]
            writer.write_table(pa.table(columns, schema=schema))
