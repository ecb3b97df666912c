"""Times reading a study, at one and ten times its years, beside merely unzipping and parsing it.

    python -m benchmarks.studies

The input is the Balkans output of the shared data, with its three years repeated.
"""

import tempfile
import zipfile
from pathlib import Path
from statistics import median

import pyarrow as pa
from pyarrow import csv

from adequacy.files.study import read_study
from adequacy.files.tables.writer import write_zipped
from adequacy.rules.entry_capacity import entry_capacity
from benchmarks.measure import SHARED, alone, print_head, print_row, timed
from core.tables import Bundle, Options
from core.threads import cores, in_order

RUNS = 3


def repeat_years(target, years):
    with zipfile.ZipFile(SHARED / "data/antares/balkans_5areas_3years.zip") as source:
        files = {name: source.read(name) for name in source.namelist() if name.endswith(".txt")}
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for year in range(years):
            for name, content in files.items():
                if (folder := f"/{year % 3 + 1:05}/") in name:
                    archive.writestr(name.replace(folder, f"/{year + 1:05}/"), content)


def baseline(path):
    """Arrow's parser on as many threads, converting only the columns that firmcap needs."""

    def parse(name):
        content = archive.read(name)
        names = content.split(b"\n", 5)[4].decode().split("\t")
        wanted = ("UNSP. ENRG", "SPIL. ENRG", "DTG MRG", "FLOW LIN.")
        columns = ["f1", *(f"f{at}" for at, each in enumerate(names) if each in wanted)]
        return csv.read_csv(
            pa.BufferReader(content),
            csv.ReadOptions(skip_rows=7, autogenerate_column_names=True, use_threads=False),
            csv.ParseOptions(delimiter="\t", quote_char=False),
            csv.ConvertOptions(
                include_columns=columns, column_types=dict.fromkeys(columns, pa.float64())
            ),
        ).num_rows

    with zipfile.ZipFile(path) as archive:
        return timed(lambda: sum(in_order(parse, archive.namelist(), min(cores(), 4))))[0]


def firmcap(path, kept=None):
    """To every zone's entry capacity, and with `kept`, to the Parquet files too."""

    def work():
        with Bundle.open(path) as bundle:
            study = read_study(bundle, Options())
        results = [entry_capacity(study, zone) for zone in range(len(study.grid.zones))]
        if kept:
            with kept.open("wb") as target:
                write_zipped(study, target)
        return results

    return timed(work)[0]


def main():
    print_head("Study", "Years", "Seconds", "Unzip and parse (s)", "Ratio", "Peak MB")
    with tempfile.TemporaryDirectory() as folder:
        output, kept = Path(folder, "output.zip"), Path(folder, "kept.zip")
        for years in (30, 300):
            repeat_years(output, years)
            runs = [
                (alone(firmcap, output, kept), alone(baseline, output), alone(firmcap, kept))
                for _ in range(RUNS)
            ]
            ours, plain, again = (median(run[at][0] for run in runs) for at in range(3))
            mb, _, again_mb = (f"{max(run[at][1] for run in runs):.0f}" for at in range(3))
            print_row(
                "Antares zip", years, f"{ours:.1f}", f"{plain:.1f}", f"{ours / plain:.2f}", mb
            )
            print_row("Its kept tables", years, f"{again:.1f}", "", "", again_mb)


if __name__ == "__main__":
    main()
