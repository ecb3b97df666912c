"""What an output holds: its years, areas and links, and the weights of its playlist."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from adequacy.files.antares.about import Link, Parameters, declared_links
from adequacy.files.antares.wording import listed
from core.errors import Faults, Refused
from core.tables import Bundle, Options

_RESULT = re.compile(
    r"(?P<root>(?:.*/)?)mc-ind/(?P<year>\d+)/(?P<kind>areas|links)/(?P<name>[^/]+)/values-hourly\.txt"
)


@dataclass(frozen=True)
class Layout:
    """`areas` and `links` have hourly results. A link may lead to an area that has none."""

    years: list[int]
    areas: list[str]
    links: list[Link]
    paths: dict[tuple[int, str, str], str]
    unsaved_links: list[Link] = field(default_factory=list)
    is_trimmed: bool = False

    @property
    def all_links(self) -> list[Link]:
        return self.links + self.unsaved_links

    @property
    def unsaved_areas(self) -> list[str]:
        return sorted({end for link in self.all_links for end in link} - set(self.areas))

    def area_path(self, year: int, area: str) -> str:
        return self.paths[year, "areas", area]

    def link_path(self, year: int, link: Link) -> str:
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
    declared = declared_links(bundle, options)
    known = {*areas, *(end for link in declared for end in link)}
    link_names = [name for kind, name in items if kind == "links"]
    for name in (name for name in link_names if " - " not in name):
        faults.add(f"“{name}” is not a link's name, such as “be - fr”.", file=bundle.name)
    faults.raise_if_any()
    links = [_ends(name, known) for name in link_names]
    is_trimmed = Parameters.read(bundle, options).is_on("geographic-trimming")
    return Layout(years, areas, links, paths, sorted(declared - set(links)), is_trimmed)


def _ends(link: str, areas: Collection[str]) -> Link:
    """Split a link's name into its two areas, whose own names may hold a dash."""
    splits = [(link[: dash.start()], link[dash.end() :]) for dash in re.finditer(" - ", link)]
    return max(splits, key=lambda ends: sum(end in areas for end in ends))


def _why_no_results(bundle: Bundle) -> str:
    if any("mc-ind/" in path for path in bundle.paths):
        return (
            "Its year-by-year results have no values-hourly.txt. Run it again with hourly output."
        )
    return (
        "It holds only mc-all, the means over all years, in which single scarcity hours cannot be "
        "told apart. Run the study again with year-by-year = true, which writes mc-ind."
    )


def note_missing_years(bundle: Bundle, years: list[int], options: Options) -> None:
    """Tell of planned years with no results, as after a run that was stopped."""
    planned = Parameters.read(bundle, options).planned_years()
    if missing := sorted(planned - set(years)):
        options.note(
            f"The output has only {len(planned) - len(missing):,} of the {len(planned):,} years"
            f" that parameters.ini planned. Missing: {listed(missing, 10)}. The figures come from"
            " the years that are there. Check that Antares finished, and that the copy is complete."
        )


def year_weights(bundle: Bundle, years: list[int], options: Options) -> dict[int, float]:
    """Read the weights of the playlist, which counts years from 0 where folders count from 1."""
    parameters = Parameters.read(bundle, options)
    weights = {}
    for text in parameters.values("playlist_year_weight") if parameters.has_playlist else ():
        match = re.fullmatch(r"(\d+)\s*,\s*(\d+(?:\.\d*)?)", text)
        if not match or (int(match[1]) + 1 in years and not float(match[2])):
            message = f"“{text}” is not a year and a weight above 0."
            raise Refused(message, field="playlist_year_weight", file="parameters.ini")
        weights[int(match[1]) + 1] = float(match[2])
    return {year: weight for year, weight in weights.items() if year in years}
