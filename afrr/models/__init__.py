from afrr.models.afterwards import Curtailment, FirmnessCost, ObligationTransfer, ReserveStatement
from afrr.models.agents import BiddingAgent
from afrr.models.bids import Prequalification, ReserveBid, Submission
from afrr.models.days import DayInput, FlowDomain, PriceDay, PriceFile, TradingDay
from afrr.models.handovers import Handover, Release
from afrr.models.market import DefaultLimit, ReserveBorder, ReserveMarket, ReserveZone
from afrr.models.oversight import LimitRise, Withholding, YearlyReport
from afrr.models.results import Allocation, DayResult, ElementLoad, ZoneBenefit, ZonePrice
from afrr.models.terms import Announcement, Consultation, ReserveTerms

__all__ = [
    "Allocation",
    "Announcement",
    "BiddingAgent",
    "Consultation",
    "Curtailment",
    "DayInput",
    "DayResult",
    "DefaultLimit",
    "ElementLoad",
    "FirmnessCost",
    "FlowDomain",
    "Handover",
    "LimitRise",
    "ObligationTransfer",
    "Prequalification",
    "PriceDay",
    "PriceFile",
    "Release",
    "ReserveBid",
    "ReserveBorder",
    "ReserveMarket",
    "ReserveStatement",
    "ReserveTerms",
    "ReserveZone",
    "Submission",
    "TradingDay",
    "Withholding",
    "YearlyReport",
    "ZoneBenefit",
    "ZonePrice",
]
