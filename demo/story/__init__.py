"""The demo's data, made by playing the whole chain through the operations that users call."""

from collections.abc import Callable
from datetime import datetime

from django.db import transaction

from books.jobs import VERIFY_BOOKS
from books.operations import verify_due
from core.errors import Refused
from core.models import Job, Organisation
from demo.models import DemoData
from demo.story import afrr, auctions, cases, registry, routine, settlement, studies
from demo.story.stage import Stage

ACTS = (
    ("Admitting organisations, zones and mechanisms", registry.set_the_scene),
    ("Registering and verifying units", registry.register_fleet),
    (
        "Simulating adequacy (the first time, this compiles the simulator)",
        studies.set_entry_capacity,
    ),
    ("Running the T-4 auction", auctions.run_early_auction),
    ("Running the T-1 auction for the same year", auctions.run_past_auction),
    ("Settling that year", settlement.settle),
    ("Setting the entry capacity of later years", studies.set_later_entry_capacity),
    ("Opening the next auction", auctions.open_next_auction),
    ("Leaving each role something to do", registry.leave_work),
    ("Adding transfers, trades, messages and a contest", cases.open_cases),
    ("Rehearsing, correcting, and moving a provider in", routine.go_about_it),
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
    verify_due(now)
    for job in Job.objects.filter(kind=VERIFY_BOOKS.name):
        stage.finish(job)
    stage.tidy_inboxes()
    DemoData.objects.create(loaded_at=now)
