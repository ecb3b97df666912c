"""Writes small Antares outputs."""

AREA_COLUMNS = ("LOAD", "UNSP. ENRG", "H. LEV", "SPIL. ENRG", "DTG MRG")


def values(names, rows):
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
    lines += [
        f"\t{at}\t01\tJAN\t00:00\t" + "\t".join(map(str, row)) for at, row in enumerate(rows, 1)
    ]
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
    for name, text in files.items():
        path = root / f"economy/mc-ind/{year:05}/{name}/values-hourly.txt"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def write_about(root, name, text):
    (root / "about-the-study").mkdir(exist_ok=True)
    (root / "about-the-study" / name).write_text(text)
