from registry.models.cases import Contest, Message, StressEvent
from registry.models.entry import EntryCapacity, Holding, Transfer
from registry.models.imports import Document, UnitImport
from registry.models.ledger import CommitmentEntry, Movement
from registry.models.mechanisms import DeliveryPeriod, LocationalArea, Mechanism
from registry.models.moves import Move
from registry.models.participation import Application, Obligation
from registry.models.trades import PlantSale, Trade
from registry.models.units import UNIT_DATA, Cmu, Fuel, Technology, Unit, UnitVersion

__all__ = [
    "UNIT_DATA",
    "Application",
    "Cmu",
    "CommitmentEntry",
    "Contest",
    "DeliveryPeriod",
    "Document",
    "EntryCapacity",
    "Fuel",
    "Holding",
    "LocationalArea",
    "Mechanism",
    "Message",
    "Move",
    "Movement",
    "Obligation",
    "PlantSale",
    "StressEvent",
    "Technology",
    "Trade",
    "Transfer",
    "Unit",
    "UnitImport",
    "UnitVersion",
]
