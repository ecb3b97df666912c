"""Why firmcap says no. Free of Django, so that rules and file readers can raise these too."""

from collections.abc import Iterable
from dataclasses import dataclass

MOST_FAULTS_SHOWN = 1000

# In place of Django's wording, by its codes.
OUT_OF_RANGE = {
    "min_value": "It must be at least %(limit_value)s.",
    "max_value": "It must be at most %(limit_value)s.",
}


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong, and where: a form field, or a file's row and column."""

    message: str
    field: str = ""
    file: str = ""
    row: int | None = None

    def __str__(self) -> str:
        if not self.file:
            return self.message
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.field:
            place.append(f"column {self.field}" if self.row is not None else self.field)
        return f"{', '.join(place)}: {self.message}"


class Refused(Exception):
    """Input or an action breaks a rule. It carries every fault that was found."""

    def __init__(self, faults: str | Iterable[Fault], *, field: str = "", file: str = "") -> None:
        self.faults = [Fault(faults, field, file)] if isinstance(faults, str) else list(faults)
        super().__init__("\n".join(map(str, self.faults)))


class NotAllowed(Exception):
    """The one who asks lacks the role for this action."""


class Faults:
    """Collects faults, so that a user learns of all of them at once."""

    def __init__(self, most: int = MOST_FAULTS_SHOWN) -> None:
        self.found: list[Fault] = []
        self.count, self._most = 0, most

    def add(self, message: str, *, field: str = "", file: str = "", row: int | None = None) -> None:
        self.extend([Fault(message, field, file, row)])

    def extend(self, faults: Iterable[Fault]) -> None:
        for fault in faults:
            self.count += 1
            if len(self.found) < self._most:
                self.found.append(fault)

    def __bool__(self) -> bool:
        return self.count > 0

    def in_order(self) -> list[Fault]:
        faults = sorted(self.found, key=lambda fault: (fault.file, fault.row or 0))
        if unshown := self.count - len(faults):
            faults.append(Fault(f"There are {unshown:,} more faults. Mend these first."))
        return faults

    def raise_if_any(self) -> None:
        if self:
            raise Refused(self.in_order())


class Conflict(Refused):
    """The request clashes with an earlier one."""


class Stale(Conflict):
    """The record has changed since its editor read it."""
