"""The geometry of charts, which templates draw as SVG."""

import math
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Axis:
    """Between round numbers, laid between two positions of the drawing. It includes 0."""

    top: float
    step: float
    start: float
    end: float
    bottom: float = 0

    @classmethod
    def covering(
        cls, largest: Decimal | float, start: float, end: float, smallest: Decimal | float = 0
    ) -> "Axis":
        largest, smallest = max(float(largest), 0), min(float(smallest), 0)
        span = largest - smallest or (largest := 1)
        unit = 10 ** math.floor(math.log10(span / 6))
        step = next(unit * each for each in (1, 2, 5, 10, 20) if span <= 7 * unit * each)
        top, bottom = math.ceil(largest / step) * step, math.floor(smallest / step) * step
        return cls(top, step, start, end, bottom)

    def at(self, value: Decimal | float) -> float:
        part = (float(value) - self.bottom) / (self.top - self.bottom)
        return round(self.start + (self.end - self.start) * part, 2)

    @property
    def ticks(self) -> list[tuple[float, float]]:
        steps = range(round(self.bottom / self.step), round(self.top / self.step) + 1)
        return [(value, self.at(value)) for value in (round(n * self.step, 9) for n in steps)]
