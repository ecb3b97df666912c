"""The geometry of charts, which templates draw as SVG."""

import math
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Axis:
    """From 0 to a round number, laid between two positions of the drawing."""

    top: float
    step: float
    start: float
    end: float

    @classmethod
    def covering(cls, largest: Decimal | float, start: float, end: float) -> "Axis":
        largest = float(largest) or 1
        unit = 10 ** math.floor(math.log10(largest / 6))
        step = next(unit * each for each in (1, 2, 5, 10, 20) if largest <= 7 * unit * each)
        return cls(math.ceil(largest / step) * step, step, start, end)

    def at(self, value: Decimal | float) -> float:
        return round(self.start + (self.end - self.start) * float(value) / self.top, 2)

    @property
    def ticks(self) -> list[tuple[float, float]]:
        values = (round(n * self.step, 9) for n in range(round(self.top / self.step) + 1))
        return [(value, self.at(value)) for value in values]
