"""Writes small Antares outputs."""

from tests.support import commands

CALM = (0, 0, 0)
AREA_COLUMNS = ("LOAD", "UNSP. ENRG", "H. LEV", "SPIL. ENRG", "DTG MRG")


def values(names, rows, dates=None):
    """`dates` gives each row's index, day, month and hour."""
    dates = dates or [f"{at}\t01\tJAN\t00:00" for at in range(1, len(rows) + 1)]
    lines = [
        "x\tarea\tva\thourly",
        "\tVARIABLES\tBEGIN\tEND",
        f"\t{len(names)}\t1\t{len(rows)}",
        "",
    ]
    lines += [
        "x\thourly\t\t\t\t" + "\t".join(names),
        "\t" * (4 + len(names)),
        "\tindex\tday\tmonth\thour" + "\t" * len(names),
    ]
    lines += ["\t".join(map(str, ["", date, *row])) for date, row in zip(dates, rows, strict=True)]
    return "\n".join(lines) + "\n"


def write_year(root, year, areas, links):
    """Areas are lists of (unserved, spilled, unused) by hour, and links lists of flows."""
    files = {
        f"areas/{name}": values(
            AREA_COLUMNS, [(9, ens, "N/A", spill, unused) for ens, spill, unused in hours]
        )
        for name, hours in areas.items()
    }
    files |= {
        f"links/{name}": values(["FLOW LIN."], [[mw] for mw in flows])
        for name, flows in links.items()
    }
    write_files(root, year, files)


def write_files(root, year, files):
    for name, text in files.items():
        path = root / f"economy/mc-ind/{year:05}/{name}/values-hourly.txt"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def write_about(root, name, text):
    (root / "about-the-study").mkdir(exist_ok=True)
    (root / "about-the-study" / name).write_text(text)


def tables(folder, zones, borders=""):
    """Write both tables, and give their options. A zone's country is its first two letters."""
    rows = "".join(f"{zone},{zone[:2]}\n" for zone in zones.split())
    (folder / "zones.csv").write_text(f"zone,country\n{rows}")
    (folder / "borders.csv").write_text("\n".join(["from,to,region,method", *borders.split()]))
    return ["--zones", folder / "zones.csv", *["--borders", folder / "borders.csv"] * bool(borders)]


def with_notes(path, zone, *options):
    """Run `entry_capacity`, and give its result and its notes."""
    return commands.with_notes("entry_capacity", path, "--zone", zone, *options)


def mec(result):
    return {name: border["mec_mw"] for name, border in result["borders"].items()}
