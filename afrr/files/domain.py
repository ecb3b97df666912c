"""A day's flow-based domain as the operator uploads it: `elements.csv` and `ptdfs.csv`."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from afrr.files.columns import write_table
from afrr.files.grid import ELEMENTS, PTDFS, NetworkElement, read_elements
from afrr.files.inputs import WHEN
from afrr.rules.market import Settings
from afrr.rules.series import name_mtus, stretch_problem
from core.errors import Fault, Faults
from core.tables import Options, Source, Table, read_table
from core.tables.limits import too_many

TABLES = {"elements": (*WHEN, *ELEMENTS[1:]), "ptdfs": (*WHEN, *PTDFS[1:])}
LONGEST_NAME = 200
_MOST_ROWS = 500_000


class _EachOnce(Faults):
    """A row that stands for many MTUs has the same fault in each."""

    def __init__(self) -> None:
        super().__init__()
        self._seen = set[Fault]()

    def extend(self, faults: Iterable[Fault]) -> None:
        for fault in faults:
            if fault not in self._seen:
                self._seen.add(fault)
                super().extend([fault])


def _by_mtu(table: Table, mtus: int) -> Table:
    """Repeat each row for every MTU that it stands for."""
    spans, whole = [], table.whole
    for at, (first, last) in enumerate(
        zip(table.columns["mtu"], table.columns["last_mtu"], strict=True)
    ):
        last = first if last is None else last
        if problem := stretch_problem(first, last, mtus):
            table.fault(table.row_numbers[at], "mtu", problem)
            whole = False
        else:
            spans.append((at, range(first, last + 1)))
    if sum(len(span) for _, span in spans) > _MOST_ROWS:
        raise too_many(table.file, _MOST_ROWS, "rows, with one for each MTU")
    rows = [at for at, span in spans for _ in span]
    columns = {name: [values[at] for at in rows] for name, values in table.columns.items()}
    columns["mtu"] = [mtu for _, span in spans for mtu in span]
    numbers = [table.row_numbers[at] for at in rows]
    return replace(table, row_numbers=numbers, columns=columns, whole=whole)


def read_domain(
    elements: Source,
    ptdfs: Source,
    settings: Settings,
    mtus: int,
    zones: Collection[str],
    options: Options,
) -> list[NetworkElement]:
    """Read a domain that covers each of the day's MTUs, with a PTDF for each of these zones."""
    faults = _EachOnce()
    listed, factors = (
        _by_mtu(read_table(source, columns, faults, options, most_rows=_MOST_ROWS), mtus)
        for source, columns in zip((elements, ptdfs), TABLES.values(), strict=True)
    )
    found = read_elements(listed, factors, settings, dict.fromkeys(range(1, mtus + 1), zones))
    for row in listed:
        if len(row["element"]) > LONGEST_NAME or not row["element"].isprintable():
            listed.fault(
                row.number, "element", f"It is one line of at most {LONGEST_NAME} characters."
            )
    if listed.whole and (empty := set(range(1, mtus + 1)) - set(listed.columns["mtu"])):
        listed.fault(
            None, "", f"It has no element in {name_mtus(empty)}, so nothing limits exchange."
        )
    faults.raise_if_any()
    return found


def write_domain(elements: Sequence[NetworkElement], zones: Collection[str]) -> list[Source]:
    """Write the two tables as `clear_afrr` reads them, with the PTDFs of these zones."""
    ordered = sorted(elements, key=lambda each: (each.mtu, each.name))
    return [
        write_table(
            "elements",
            ELEMENTS,
            ((each.mtu, each.name, each.margin_mw, each.default_percent) for each in ordered),
        ),
        write_table(
            "ptdfs",
            PTDFS,
            (
                (each.mtu, each.name, zone, each.ptdfs[zone])
                for each in ordered
                for zone in sorted(zones)
            ),
        ),
    ]
