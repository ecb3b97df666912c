"""What plant lists call technologies and fuels: our own words, and ENTSO-E's production types.

A word is listed only where it settles the matter. "Fossil gas" names a fuel and no technology.
"""

import re

TECHNOLOGIES = {
    "ccgt": ("combined cycle", "combined cycle gas turbine"),
    "ocgt": ("gas turbine", "open cycle gas turbine"),
    "steam": ("steam turbine",),
    "engine": ("combustion engine", "reciprocating engine"),
    "chp": ("combined heat and power",),
    "nuclear": (),
    "hydro": (
        "hydro water reservoir",
        "hydro run of river and poundage",
        "run of river",
        "reservoir",
    ),
    "pumped_hydro": ("hydro pumped storage", "pumped storage"),
    "battery": (),
    "wind": ("wind onshore", "wind offshore"),
    "solar": (),
    "demand_response": (),
    "other": ("geothermal", "marine"),
}
FUELS = {
    "gas": ("natural gas", "fossil gas"),
    "oil": ("fossil oil",),
    "coal": ("hard coal", "fossil hard coal"),
    "lignite": ("fossil brown coal lignite",),
    "peat": ("fossil peat",),
    "biomass": ("biomass and biogas",),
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
