"""The demo's data, made by playing the whole chain through the operations that users call."""

from collections.abc import Callable
from datetime import datetime

from django.db import transaction

from core.errors import Refused
from core.models import Organisation
from demo.models import DemoData
from demo.story import afrr, auctions, cases, registry, settlement, studies
from demo.story.stage import Stage

ACTS = (
    ("Admitting organisations, zones and mechanisms", registry.set_the_scene),
    ("Registering and verifying units", registry.register_fleet),
    (
        "Simulating adequacy (the first time, this compiles the simulator)",
        studies.set_entry_capacity,
    ),
    ("Running the past auction", auctions.run_past_auction),
    ("Settling it", settlement.settle),
    ("Opening the next auction", auctions.open_next_auction),
    ("Leaving each role something to do", registry.leave_work),
    ("Adding transfers, messages and a contest", cases.open_cases),
    ("Running the aFRR market", afrr.run_market),
)


@transaction.atomic
def load(now: datetime, begin: Callable[[float, str], None]) -> None:
    """`begin` hears of each act, with the part of them that is done."""
    if Organisation.objects.exists():
        raise Refused(
            "This database has organisations of its own. Give the demo another FIRMCAP_HOME."
        )
    stage = Stage(now)
    for done, (step, act) in enumerate(ACTS):
        begin(done / len(ACTS), step)
        act(stage)
    stage.tidy_inboxes()
    DemoData.objects.create(loaded_at=now)
