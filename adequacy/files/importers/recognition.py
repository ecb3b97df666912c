"""Which tool a folder or zip comes from, by the names of its files and the start of a few."""

import re
from collections.abc import Collection, Iterable

from core.errors import Refused
from core.tables import Bundle

ANTARES, PRAS = "Antares", "PRAS"
_STUDY = re.compile(r"(.*/|)input/areas/list\.txt", re.IGNORECASE)
_OUTPUT = re.compile(r"(^|/)(mc-(ind|all)/|info\.antares-output$)")
_BY_NAMES = (
    ("PyPSA", {"buses.csv", "network.csv"}),
    ("PyPSA", {"buses.csv", "snapshots.csv"}),
    ("GenX", {"genx_settings.yml"}),
    ("OSeMOSYS", {"specifiedannualdemand.csv", "yearsplit.csv"}),
    ("Switch", {"load_zones.csv", "timepoints.csv"}),
)
_BY_CONTENT = (
    ("PLEXOS", (".xml",), re.compile(rb"<(MasterDataSet|SolutionDataset)\b")),
    ("MATPOWER", (".m",), re.compile(rb"function\s+mpc\s*=|mpc\.baseMVA")),
    ("Calliope", (".yaml", ".yml"), re.compile(rb"calliope_version\s*:")),
    ("OSeMOSYS", (".txt", ".dat"), re.compile(rb"set\s+MODE_OF_OPERATION\b")),
    ("PSS/E", (".raw",), re.compile(rb"PSS.{1,4}E\b|END OF (BUS|SYSTEM-WIDE) DATA")),
)
_BY_SUFFIX = (("PSS/E", ".rawx"), ("PowerFactory", ".pfd"), ("PowerWorld", ".pwb"))
_MOST_OPENED, _START_BYTES = 10, 2**16  # files of each kind, and how much of each is read


def model_kind(bundle: Bundle) -> str | None:
    """Name the tool whose model can be converted, and refuse another known tool's by its name."""
    studies, files = study_roots(bundle), pras_files(bundle)
    if len(studies) + len(files) > 1:
        found = listed([root or "the top folder" for root in studies] + files)
        raise Refused(f"It holds several models ({found}). Give one.", file=bundle.name)
    if studies or files:
        return ANTARES if studies else PRAS
    if reason := _why_not(bundle):
        raise Refused(reason, file=bundle.name)
    return None


def study_roots(bundle: Bundle) -> list[str]:
    """List the folders that hold an Antares input study, each with its last slash."""
    return [found[1] for path in bundle.paths if (found := _STUDY.fullmatch(path))]


def pras_files(bundle: Bundle) -> list[str]:
    return [path for path in bundle.paths if path.lower().endswith(".pras")]


def listed(names: Iterable[str], most: int = 20) -> str:
    """Join names for a sentence, and count those that do not fit."""
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def _why_not(bundle: Bundle) -> str | None:
    names = {path.rpartition("/")[2].lower() for path in bundle.paths}
    if any(map(_OUTPUT.search, bundle.paths)):
        return (
            "It is an Antares output, with no input study. To simulate it, give the study's folder"
            " with input and settings. For entry capacity, upload the output as a study, or give it"
            " to entry_capacity."
        )
    if "study.antares" in names:
        return "It is an Antares study without input/areas/list.txt. Give the complete study."
    if {"bus.csv", "branch.csv", "gen.csv"} <= names:
        return "It holds the files of RTS-GMLC. Convert them with import_rts_gmlc first."
    if tool := _other_tool(bundle, names):
        return (
            f"It comes from {tool}, whose files firmcap does not read. Export the system as"
            " units.csv and demand.csv, or give an Antares input study or a PRAS file."
        )
    return None


def _other_tool(bundle: Bundle, names: Collection[str]) -> str | None:
    for tool, needed in _BY_NAMES:
        if needed.issubset(names):
            return tool
    for tool, suffix in _BY_SUFFIX:
        if any(name.endswith(suffix) for name in names):
            return tool
    for tool, suffixes, mark in _BY_CONTENT:
        paths = [path for path in bundle.paths if path.lower().endswith(suffixes)]
        if any(mark.search(_start(bundle, path)) for path in paths[:_MOST_OPENED]):
            return tool
    return None


def _start(bundle: Bundle, path: str) -> bytes:
    with bundle.stream(path).open() as file:
        return file.read(_START_BYTES).replace(b"\0", b"")  # which also reads UTF-16
