"""What a registration must hold (cross-border rules, Art. 31)."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any

from core.errors import Fault
from core.times import months_after
from registry.rules.identifiers import eic_check_fault, eic_form_fault, vat_fault

# Field: what it is called, and its point in Art. 31(1).
REQUIRED = {
    "eic": ("the Energy Identification Code", "a"),
    "legal_name": ("the company's legal name", "b"),
    "company_number": ("the company's registration number", "b"),
    "address": ("the facility's address", "c"),
    "control_area": ("the control area", "c"),
    "capacity_mw": ("the capacity", "d"),
    "technology": ("the technology", "e"),
    "fuel": ("the fuel", "e"),
    "metering_points": ("the metering points", "f"),
    "network_operator": ("the network operator", "g"),
    "production_from": ("the start of commercial production", "h"),
    "co2_g_per_kwh": ("the CO2 emissions per kWh", "h"),
}
STORES_ENERGY = frozenset({"battery", "pumped_hydro"})
VERIFICATION_NOTICE = timedelta(days=30)


def gaps(data: Mapping[str, Any]) -> Iterator[Fault]:
    """What Art. 31(1) asks for and the data lacks. A unit with gaps stays a draft."""
    needed = dict(REQUIRED)
    if data.get("technology") in STORES_ENERGY:
        needed["storage_mwh"] = ("the storage capacity", "d")
    for field, (name, point) in needed.items():
        if data.get(field) in (None, ""):
            yield Fault(f"Give {name} (Art. 31(1)({point})).", field)


def errors(data: Mapping[str, Any]) -> Iterator[Fault]:
    """What is wrong, and not merely missing. Not even a draft holds these."""
    if code := data.get("eic"):
        unchecked = data.get("eic_issued_as_is")
        if fault := eic_form_fault(code) or (None if unchecked else eic_check_fault(code)):
            yield Fault(fault, "eic")
    if data.get("vat_number") and (fault := vat_fault(data["vat_number"])):
        yield Fault(fault, "vat_number")
    if data.get("capacity_mw") == 0:
        yield Fault("The capacity must be above 0 MW.", "capacity_mw")


def next_verification(verified_on: date) -> date:
    """At least once a year (Art. 31(5))."""
    return months_after(verified_on, 12)
