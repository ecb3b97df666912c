"""Why a contract's month differs from its earlier statement. Both are as `settle` prints them."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from core.quantities import counted

Document = Mapping[str, Any]
_OF_A_LINE = (
    ("check", "a corrected result"),
    ("treatment", "a changed exemption, suspension or stress event"),
    ("commitment_mw", "changed commitments"),
    ("all_commitments_mw", "changed commitments"),
)


def why_it_changed(before: Document, after: Document) -> list[str]:
    found = [*_of_the_contract(before, after), *_of_the_hours(before["lines"], after["lines"])]
    if not found and before["penalty"] != after["penalty"]:
        carried = ("charged_hours_before", "penalties_before")
        is_carried = any(before[key] != after[key] for key in carried)
        found.append("An earlier month changed." if is_carried else "The stop-loss limits changed.")
    if not found and before["termination_charge"] != after["termination_charge"]:
        found.append("The penalties that count towards the termination fee changed.")
    is_same_contract = all(before[key] == after[key] for key in ("mw_days", "terms"))
    if is_same_contract and _prices(before) != _prices(after):
        found.append("Reference prices were added or corrected.")
    return found or ["An earlier month changed."]


def _of_the_contract(before: Document, after: Document) -> Iterator[str]:
    if after["termination_fee"] and not before["termination_fee"]:
        yield "The contract was terminated."
    elif before["mw_days"] != after["mw_days"]:
        yield "A trade or a termination changed the MW that are paid."
    if before["terms"] != after["terms"]:
        yield "The terms of payment changed."


def _of_the_hours(before: list[Document], after: list[Document]) -> Iterator[str]:
    earlier, later = ({line["hour"]: line for line in lines} for lines in (before, after))
    if added := len(later.keys() - earlier.keys()):
        yield f"A lack was newly found in {counted(added, 'hour')}."
    if dropped := len(earlier.keys() - later.keys()):
        yield f"A corrected or withdrawn result ends the lack in {counted(dropped, 'hour')}."
    causes = Counter(
        next((why for key, why in _OF_A_LINE if earlier[hour][key] != later[hour][key]), "")
        for hour in earlier.keys() & later.keys()
    )
    for why, count in sorted(causes.items()):
        if why:
            yield f"There is a new amount for {counted(count, 'hour')}, through {why}."


def _prices(month: Document) -> list[Any]:
    options = filter(None, (month.get("option"), month.get("option_at_reference")))
    return [(line["start"], line["price"]) for each in options for line in each["lines"]]
