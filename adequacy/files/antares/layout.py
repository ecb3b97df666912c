"""What an output holds: its years, areas and links, and the weights of its playlist."""

import re
from collections import defaultdict
from dataclasses import dataclass

from core.errors import Faults, Refused
from core.tables import Bundle, Options
from core.tables.text import decode

_RESULT = re.compile(
    r"(?P<root>(?:.*/)?)mc-ind/(?P<year>\d+)/(?P<kind>areas|links)/(?P<name>[^/]+)/values-hourly\.txt"
)


@dataclass(frozen=True)
class Layout:
    years: list[int]
    areas: list[str]
    links: list[tuple[str, str]]
    paths: dict[tuple[int, str, str], str]

    def area_path(self, year: int, area: str) -> str:
        return self.paths[year, "areas", area]

    def link_path(self, year: int, link: tuple[str, str]) -> str:
        return self.paths[year, "links", " - ".join(link)]


def is_antares(bundle: Bundle) -> bool:
    return any(re.search(r"(^|/)mc-(ind|all)/", path) for path in bundle.paths)


def read_layout(bundle: Bundle, options: Options) -> Layout:
    roots: dict[str, dict[tuple[int, str, str], str]] = defaultdict(dict)
    for path in bundle.paths:
        if (match := _RESULT.fullmatch(path)) and not match["name"].startswith("@"):
            roots[match["root"]][int(match["year"]), match["kind"], match["name"]] = path
    if not roots:
        raise Refused(_why_no_results(bundle), file=bundle.name)
    if len(roots) > 1:
        raise Refused(f"It holds several outputs ({', '.join(roots)}). Give one.", file=bundle.name)
    ((root, paths),) = roots.items()
    years = sorted({year for year, _, _ in paths})
    items = sorted({(kind, name) for _, kind, name in paths})
    areas = [name for kind, name in items if kind == "areas"]

    faults = Faults()
    for year in years:
        for kind, name in items:
            if (year, kind, name) not in paths:
                missing = f"{root}mc-ind/{year:05}/{kind}/{name}/values-hourly.txt"
                faults.add("This file is missing, though other years have it.", file=missing)
    links = []
    for name in (name for kind, name in items if kind == "links"):
        ends = [(name[: dash.start()], name[dash.end() :]) for dash in re.finditer(" - ", name)]
        if known := [pair for pair in ends if set(pair) <= set(areas)]:
            links.append(known[0])
        else:
            faults.add(f"The link “{name}” joins an area with no hourly results.", file=bundle.name)
    for link in sorted(_declared_links(bundle, options) - set(links)):
        if set(link) & set(areas):
            faults.add(
                f"The link “{' - '.join(link)}” has no hourly results, so net exports are unknown. "
                "Run the study again without trimming it.",
                file=bundle.name,
            )
    faults.raise_if_any()
    return Layout(years, areas, links, paths)


def _why_no_results(bundle: Bundle) -> str:
    if any("mc-ind/" in path for path in bundle.paths):
        return (
            "Its year-by-year results have no values-hourly.txt. Run it again with hourly output."
        )
    return (
        "It holds only mc-all, the means over all years, in which single scarcity hours cannot be "
        "told apart. Run the study again with year-by-year = true, which writes mc-ind."
    )


def _about(bundle: Bundle, name: str, options: Options) -> str:
    for path in bundle.paths:
        if path.endswith(f"about-the-study/{name}"):
            return decode(bundle.read(path), options)
    return ""


def _declared_links(bundle: Bundle, options: Options) -> set[tuple[str, str]]:
    links, area = set(), ""
    for line in _about(bundle, "links.txt", options).splitlines():
        if not line.startswith("\t"):
            area = line.strip()
        elif line.strip():
            links.add((area, line.strip()))
    return links


def year_weights(bundle: Bundle, years: list[int], options: Options) -> dict[int, float]:
    """The playlist counts years from 0, and the folders from 1. It applies only if switched on."""
    parameters = _about(bundle, "parameters.ini", options)
    if not re.search(r"^user-playlist\s*=\s*true", parameters, re.MULTILINE | re.IGNORECASE):
        return {}
    weights = {}
    for text in re.findall(r"^playlist_year_weight\s*=\s*(.*?)\s*$", parameters, re.MULTILINE):
        match = re.fullmatch(r"(\d+)\s*,\s*(\d+(?:\.\d*)?)", text)
        if not match or (int(match[1]) + 1 in years and not float(match[2])):
            message = f"“{text}” is not a year and a weight above 0."
            raise Refused(message, field="playlist_year_weight", file="parameters.ini")
        weights[int(match[1]) + 1] = float(match[2])
    return {year: weight for year, weight in weights.items() if year in years}
