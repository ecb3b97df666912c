"""The invented units: their places, technologies and costs."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from stdnum.eu import eic


@dataclass(frozen=True)
class Kind:
    technology: str
    fuel: str
    label: str
    mw: tuple[int, int]
    co2_g_per_kwh: int
    derating_factor: str  # invented, like all else here
    price: tuple[int, int]


KINDS = {
    "ccgt": Kind("ccgt", "gas", "CCGT", (180, 400), 360, "0.87", (12_000, 44_000)),
    "ocgt": Kind("ocgt", "gas", "Peaker", (25, 95), 520, "0.9", (25_000, 80_000)),
    "engine": Kind("engine", "gas", "Engines", (8, 30), 470, "0.92", (30_000, 85_000)),
    "battery": Kind("battery", "none", "Battery", (10, 70), 0, "0.42", (8_000, 75_000)),
    "demand": Kind("demand_response", "none", "Flex", (5, 30), 0, "0.65", (20_000, 85_000)),
    "hydro": Kind("hydro", "none", "Hydro", (15, 90), 0, "0.8", (0, 30_000)),
}
_HOME = [
    "ccgt",
    "ocgt",
    "ocgt",
    "engine",
    "battery",
    "battery",
    "demand",
    "demand",
    "hydro",
    "ocgt",
]
_ABROAD = ["ocgt", "hydro", "battery", "ocgt", "hydro", "demand"]
# Place: its control area, locational area, providers, number of units and mix.
PLACES = {
    "Dublin": ("Ireland", "Dublin", ["provider-ie", "birch", "hazel"], 30, _HOME),
    "Rest of Ireland": (
        "Ireland",
        "Ireland",
        ["provider-ie", "birch", "hazel", "rowan"],
        58,
        _HOME,
    ),
    "Northern Ireland": (
        "Northern Ireland",
        "Northern Ireland",
        ["willow", "yew", "rowan"],
        32,
        _HOME,
    ),
    "France": ("France", "", ["provider", "tilleul", "erable", "provider"], 18, _ABROAD),
    "Great Britain": ("Great Britain", "", ["elm", "larch", "holly"], 12, _ABROAD),
}
_FIRST = [
    "Amber",
    "Brack",
    "Cinder",
    "Dun",
    "Ember",
    "Fern",
    "Gorse",
    "Heath",
    "Iron",
    "Kestrel",
    "Linnet",
    "Marl",
    "Otter",
]
_SECOND = [
    "vale",
    "moor",
    "field",
    "reach",
    "holt",
    "mere",
    "cross",
    "point",
    "brook",
    "wick",
    "hurst",
    "gate",
]


@dataclass(frozen=True)
class Plant:
    number: int
    name: str
    provider: str
    control_area: str
    area: str
    kind: Kind
    capacity_mw: Decimal
    price: int
    is_new: bool

    @property
    def offers_early(self) -> bool:
        """Whether it takes part in the T-4 auction."""
        if self.area:
            return not self.is_new and self.number % 6 == 0
        return self.is_new or self.number % 3 == 1

    def unit_data(self, provider_name: str, today: date) -> dict[str, Any]:
        return {
            "name": self.name,
            "eic": demo_eic(self.number),
            "address": f"Site {self.number}, {self.area or self.control_area} (invented)",
            "legal_name": f"{provider_name} Ltd",
            "company_number": f"DEMO-{self.provider.upper()}",
            "capacity_mw": self.capacity_mw,
            "storage_mwh": self.capacity_mw * 2 if self.kind.technology == "battery" else None,
            "technology": self.kind.technology,
            "fuel": self.kind.fuel,
            "metering_points": f"MP-{self.number:05}",
            "network_operator": f"Demo network of {self.control_area}",
            "production_from": date(
                today.year + 1 if self.is_new else 2000 + self.number % 22, 6, 1
            ),
            "co2_g_per_kwh": Decimal(self.kind.co2_g_per_kwh),
        }


# It wins a contract of ten years across a border.
NEW_ABROAD = Plant(
    151, "Aubépine Peaker", "provider", "France", "", KINDS["ocgt"], Decimal(60), 9000, True
)


def demo_eic(number: int, kind: str = "W") -> str:
    """Valid, under an issuing office's number that is not in use."""
    bodies = (f"00{kind}DEMO{number:06}{spare:02}" for spare in range(100))
    return next(body + check for body in bodies if (check := eic.calc_check_digit(body)) != "-")


def plants() -> Iterator[Plant]:
    rng = random.Random(2019)  # noqa: S311
    names = rng.sample([first + second for first in _FIRST for second in _SECOND], 150)
    number = 0
    for control_area, area, providers, count, mix in PLACES.values():
        for at in range(count):
            kind, is_new = KINDS[mix[at % len(mix)]], bool(area) and at % 9 == 2
            yield Plant(
                number=number + 1,
                name=f"{names[number]} {kind.label}",
                provider=rng.choice(providers),
                control_area=control_area,
                area=area,
                kind=kind,
                capacity_mw=Decimal(rng.randint(kind.mw[0] * 10, kind.mw[1] * 10)) / 10,
                price=rng.randrange(*((45_000, 150_000) if is_new else kind.price), 50),
                is_new=is_new,
            )
            number += 1
