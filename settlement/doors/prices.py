"""The reference prices of reliability options."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from core.models import Job
from core.resources import Action, Resource
from core.tables.preview import Reading
from core.times import show_time
from core.uploads import options_of, source_of
from registry.doors.cases import PARTIES
from settlement import lists, serializers
from settlement.forms.money import PriceFileForm
from settlement.jobs.prices import usable_prices
from settlement.models import ReferencePrice, ReferencePriceFile
from settlement.operations.prices import upload_reference_prices
from settlement.queries import statements as queries


def _preview(values: Mapping[str, Any]) -> Iterator[Reading]:
    source, zone, timezone = source_of(values["file"]), values["zone"], values["mechanism"].timezone
    reading = Reading(source.name)
    options = replace(options_of(values), note=reading.notes.append)
    prices = usable_prices(source, zone and zone.code, options)
    reading.row_count = len(prices)
    reading.facts = {
        "Zones": ", ".join(sorted({each.zone for each in prices})),
        "From": show_time(min(each.start for each in prices), timezone),
        "Until": show_time(max(each.end for each in prices), timezone),
    }
    reading.show(["start", "zone", "minutes", "price (EUR/MWh)"], prices, timezone)
    yield reading


PRICES = Resource(
    ReferencePrice,
    "reference-prices",
    "Reference prices",
    queries.reference_prices,
    lists.ReferencePriceTable,
    serializers.ReferencePriceSerializer,
    roles=PARTIES,
    intro=(
        "A reliability option pays back what these exceed its strike price by. A missing price is"
        " never taken as 0."
    ),
    empty="None yet. An operator whose terms have a strike price uploads them.",
    search=("zone",),
    filters=("mechanism",),
    flags={"in_force": "In force"},
    parents=("file",),
    on_list=(
        Action(
            "upload",
            "Upload reference prices",
            upload_reference_prices,
            PriceFileForm,
            preview=_preview,
            intro="All of the file's prices are stored, or none.",
            done="The file is being read.",
            returns=Job,
        ),
    ),
)

PRICE_FILES = Resource(
    ReferencePriceFile,
    "reference-price-files",
    "Files of reference prices",
    queries.price_files,
    lists.PriceFileTable,
    serializers.ReferencePriceFileSerializer,
    roles=PARTIES,
    intro="Each file of reference prices that an operator has uploaded.",
    empty="No file yet. An operator uploads one under Reference prices.",
    search=("name",),
    in_menu=False,
)
