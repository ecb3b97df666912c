from registry.models.entry import EntryCapacity, Holding
from registry.models.mechanisms import DeliveryPeriod, LocationalArea, Mechanism
from registry.models.participation import Application, Obligation
from registry.models.units import UNIT_DATA, Cmu, Fuel, Technology, Unit, UnitVersion

__all__ = [
    "UNIT_DATA",
    "Application",
    "Cmu",
    "DeliveryPeriod",
    "EntryCapacity",
    "Fuel",
    "Holding",
    "LocationalArea",
    "Mechanism",
    "Obligation",
    "Technology",
    "Unit",
    "UnitVersion",
]
