"""A border's capacity for activation: Publication 7.3 (IEC 62325-451-3)."""

import uuid
from collections.abc import Sequence

from afrr.files.cim import parts
from afrr.files.cim.parts import add, add_area, add_interval, add_party
from afrr.files.cim.results import Occasion, add_period
from afrr.rules.firmness import Reserved

_ALLOCATION_RESULT, _DAILY = "A25", "A01"
# Already allocated capacity, what of it is released, and available transfer capacity.
_SERIES = {"A29": "allocated_mw", "A41": "released_mw", "A26": "available_mw"}


def write_handover(
    occasion: Occasion, start_eic: str, end_eic: str, revision: int, by_mtu: Sequence[Reserved]
) -> bytes:
    """Write one revision. All revisions of a day and border have one mRID."""
    root = parts.start_document("Publication_MarketDocument", "451-3:publicationdocument:7:3")
    add(root, "mRID", uuid.uuid5(uuid.NAMESPACE_OID, f"{occasion.day}/{start_eic}/{end_eic}").hex)
    add(root, "revisionNumber", revision)
    add(root, "type", _ALLOCATION_RESULT)
    add_party(root, "sender", occasion.sender, parts.ALLOCATOR)
    add(root, "createdDateTime", occasion.cleared_at)
    add_interval(root, "period.timeInterval", *occasion.span())
    add_area(root, "domain.mRID", occasion.area)
    for number, (code, figure) in enumerate(_SERIES.items(), start=1):
        series = add(root, "TimeSeries")
        add(series, "mRID", number)
        add(series, "businessType", code)
        add_area(series, "in_Domain.mRID", end_eic)
        add_area(series, "out_Domain.mRID", start_eic)
        add(series, "contract_MarketAgreement.type", _DAILY)
        add(series, "quantity_Measure_Unit.name", "MAW")
        add(series, "curveType", "A01")
        period = add_period(series, occasion)
        for position, each in enumerate(by_mtu, start=1):
            point = add(period, "Point")
            add(point, "position", position)
            add(point, "quantity", getattr(each, figure))
    return parts.as_bytes(root)
