from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands.arguments import parse_day
from core.commands.files import FileCommand
from core.errors import Refused
from core.identifiers import tidy_identifier
from core.quantities import show_mw
from core.tables import Options
from core.times import span_of
from settlement.files.outages import messages_at
from settlement.rules.hours import Span, hours_of
from settlement.rules.outages import Message, Outage, Outages, availability

_SUBJECTS_LISTED = 10


class Command(FileCommand):
    help = "Show what ENTSO-E's outage messages (A80, A77) say of one unit on one day."
    examples = ("show_outages examples/outage.xml --unit 00WDEMO00000100O --day 2031-01-15",)
    reads_tables = False

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("path", type=Path, metavar="PATH", help="an XML document, or a zip or folder of them")
        add("--unit", required=True, metavar="EIC", help="a generation unit (A80) or a plant (A77)")
        add("--day", required=True, type=parse_day, metavar="DATE", help="a day in UTC")

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        messages, eic = (
            messages_at(arguments["path"], self.note),
            tidy_identifier(arguments["unit"]),
        )
        outages, day = Outages(messages), Span(*span_of(arguments["day"], arguments["day"], "UTC"))
        today = [each for each in outages.of[eic] if each.steps_in(day)]
        name, nominal_mw = _described(eic, [*today[::-1], *outages.of[eic][::-1]], messages)
        if len({each.nominal_mw for each in today} - {None}) > 1:
            self.note("The messages differ on its nominal MW. The latest one's is taken.")
        if kin := outages.kin_out(eic, day):
            self.note(f"Messages on {', '.join(kin)}, of the same plant, are not counted.")
        hours = {hour: availability(today, nominal_mw, hour) for hour in hours_of(day)}
        return {
            "unit": eic,
            "name": name,
            "nominal_mw": nominal_mw,
            "day": arguments["day"].isoformat(),
            "messages": len(today),
            "hours": [
                {"start": f"{hour:%Y-%m-%dT%H:%M:%SZ}", **vars(each)}
                for hour, each in hours.items()
            ],
        }

    def show(self, result: dict[str, Any]) -> None:
        self.print_figures(
            {
                "Unit": f"{result['name']} ({result['unit']})",
                "Nominal": show_mw(result["nominal_mw"]),
                "Messages that day": str(result["messages"]),
            }
        )
        self.print_table(
            f"Available on {result['day']}, with the nominal MW where no message says less",
            ["Hour (UTC)", "Mean (MW)", "Lowest (MW)", "Covered by messages"],
            (
                [
                    f"{datetime.fromisoformat(each['start']):%H:%M}",
                    each["mean_mw"],
                    each["lowest_mw"],
                    "yes" if each["is_covered"] else "no",
                ]
                for each in result["hours"]
            ),
        )


def _described(eic: str, preferred: list[Outage], messages: list[Message]) -> tuple[str, Decimal]:
    """Its name and nominal MW. A message that no longer counts still tells them."""
    every = [outage for each in messages for outage in each.outages]
    own = [*preferred, *(each for each in every if each.subject_eic == eic)]
    for each in own:
        if each.nominal_mw is not None:
            return each.name, each.nominal_mw
    if own:
        raise Refused(f"No message gives the nominal MW of {eic}.")
    near = [each for each in every if each.plant_eic == eic] or every
    named = sorted({f"{each.subject_eic} ({each.name})" for each in near})
    more = " and others" * (len(named) > _SUBJECTS_LISTED)
    raise Refused(
        f"No message has {eic} as its subject. There are messages on"
        f" {', '.join(named[:_SUBJECTS_LISTED]) or 'no unit'}{more}."
    )
