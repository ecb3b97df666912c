"""A price of the day-ahead market."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

MARKET_TIMEZONE = "Europe/Brussels"  # CET and CEST
_QUARTER = timedelta(minutes=15)


class Price(NamedTuple):
    """In EUR per MWh."""

    start: datetime
    zone: str
    minutes: int
    price: Decimal

    @property
    def end(self) -> datetime:
        return self.start + timedelta(minutes=self.minutes)

    @property
    def quarters(self) -> list[datetime]:
        """The start of each quarter of an hour that it covers."""
        return [self.start + at * _QUARTER for at in range(self.minutes // 15)]
