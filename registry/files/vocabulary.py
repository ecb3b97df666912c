"""What plant lists call technologies and fuels: our words, ENTSO-E's and Great Britain's.

A word is listed only where it settles the matter. "Fossil gas" names a fuel and no technology.
"""

import re
from decimal import Decimal

TECHNOLOGIES = {
    "ccgt": ("combined cycle", "combined cycle gas turbine", "combined cycle gas turbine ccgt"),
    "ocgt": ("gas turbine", "open cycle gas turbine", "open cycle gas turbine ocgt"),
    "steam": ("steam turbine",),
    "engine": ("combustion engine", "reciprocating engine", "reciprocating engines"),
    "chp": ("combined heat and power", "combined heat and power chp"),
    "nuclear": (),
    "hydro": (
        "hydro water reservoir",
        "hydro run of river and poundage",
        "run of river",
        "reservoir",
    ),
    "pumped_hydro": ("hydro pumped storage", "pumped storage", "storage pumped"),
    "battery": ("storage battery", "battery storage"),
    "wind": ("wind onshore", "wind offshore", "onshore wind", "offshore wind"),
    "solar": ("solar photovoltaic",),
    "demand_response": ("dsr", "demand side response"),
    "other": ("geothermal", "marine", "storage compressed air"),
}
FUELS = {
    "gas": ("natural gas", "fossil gas"),
    "oil": ("fossil oil", "diesel", "distillate"),
    "coal": ("hard coal", "fossil hard coal"),
    "lignite": ("fossil brown coal lignite",),
    "peat": ("fossil peat",),
    "biomass": ("biomass and biogas", "bio fuel"),
    "waste": (),
    "hydrogen": (),
    "uranium": ("nuclear",),
    "none": (
        "no fuel",
        "geothermal",
        "marine",
        *(
            word
            for key in ("hydro", "pumped_hydro", "battery", "wind", "solar")
            for word in (key, *TECHNOLOGIES[key])
        ),
    ),
    "other": ("other fossil fuels", "fossil coal derived gas", "fossil oil shale"),
}


_STORAGE_CLASS = re.compile(
    r"storage\W*(?:duration\W*)?(\d{1,3}(?:[.,]\d{1,2})?)\s*h(?:ours?)?\W*", re.I
)


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _by_word(vocabulary: dict[str, tuple[str, ...]]) -> dict[str, str]:
    return {_plain(word): key for key, words in vocabulary.items() for word in (key, *words)}


_TECHNOLOGY_BY_WORD, _FUEL_BY_WORD = _by_word(TECHNOLOGIES), _by_word(FUELS)


def technology_of(text: str) -> str:
    """Empty, unless the text settles it."""
    return _TECHNOLOGY_BY_WORD.get(_plain(text), "")


def fuel_of(text: str) -> str:
    """Empty, unless the text settles it."""
    return _FUEL_BY_WORD.get(_plain(text), "")


def storage_hours_of(text: str) -> Decimal | None:
    """The duration in a class such as “Storage (Duration 2h)”, which names no technology."""
    found = _STORAGE_CLASS.fullmatch(text)
    return Decimal(found[1].replace(",", ".")) if found else None
