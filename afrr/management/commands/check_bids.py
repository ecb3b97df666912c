import uuid
from collections import Counter
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.core.management.base import CommandError, CommandParser

from core.commands.files import FileCommand
from core.errors import Faults
from core.identifiers import tidy_identifier
from core.tables import Options, Source

if TYPE_CHECKING:
    from afrr.files.cim.bids import BidDocument

_FAULTS_SHOWN = 20


def _effect(document: "BidDocument") -> str:
    if document.is_complete:
        zones = ", ".join(sorted(document.zones))
        return f"It replaces all bids of {document.subject} in {zones} within its period."
    return f"It updates {len(document.named):,} series of {document.subject}."


def _halves_of_pairs(document: "BidDocument") -> set[str]:
    """Find the series with a bid that is the only one of its pair in the document."""
    members = Counter((bid.zone, bid.joint) for bid in document.bids if bid.joint)
    return {
        series
        for series, bid in zip(document.series, document.bids, strict=True)
        if members[bid.zone, bid.joint] == 1
    }


class Command(FileCommand):
    help = (
        "Print the acknowledgement that a CIM bid document would get, the gate and the sender's"
        " rights aside. A rejection ends with an error."
    )
    examples = ("check_bids examples/bids.xml",)
    reads_tables = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a ReserveBid_MarketDocument, in XML")
        parser.add_argument(
            "--market",
            type=Path,
            metavar="TOML",
            help=(
                "a market.toml with the MTU and the limits for bids (default: the document's MTU,"
                " and the usual limits)"
            ),
        )
        parser.add_argument(
            "--receiver",
            metavar="EIC",
            default="",
            help="the EIC of the market's operator (default: any EIC may be the receiver)",
        )

    def handle(self, *args: Any, **arguments: Any) -> None:
        self.causes: list[str] = []
        super().handle(*args, **arguments)
        if self.causes:
            shown, more = self.causes[:_FAULTS_SHOWN], len(self.causes) - _FAULTS_SHOWN
            raise CommandError(
                "\n".join(["It is rejected.", *shown, *[f"And {more:,} more."] * (more > 0)])
            )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        from afrr.files.cim.acknowledgement import write_acknowledgement
        from afrr.files.cim.bids import objections_to, read_bid_document
        from afrr.files.folder import BIDS
        from afrr.files.settings import read_settings
        from afrr.files.zones import NORDIC_ZONE_OF_EIC
        from afrr.rules.bids import NOT_A_PAIR
        from afrr.rules.day_ahead import mtu_starts
        from afrr.rules.market import Settings
        from afrr.rules.series import name_mtus
        from core.tables.toml import Section

        document = read_bid_document(
            Source.from_path(Path(arguments["file"])),
            NORDIC_ZONE_OF_EIC,
            operator=tidy_identifier(arguments.get("receiver") or ""),
        )
        settings = Settings(document.minutes or 60)
        if arguments["market"]:
            faults, source = Faults(), Source.from_path(Path(arguments["market"]))
            settings = read_settings(Section.read(source, faults, options)).settings
            faults.raise_if_any()
        if document.day and document.has_mtus_of(settings.mtu_minutes):
            mtus = len(mtu_starts(document.day, settings.mtu_minutes))
            document.reach(settings.mtu_minutes)
            found = list(objections_to(document.bids, document.series, settings, mtus))
            # An update may hold one bid of a pair, whose other bid stands in the market.
            halves = set() if document.is_complete else _halves_of_pairs(document)
            document.objections += [
                each
                for each in found
                if not (each.series in halves and each.text.endswith(NOT_A_PAIR))
            ]
            document.warnings += [
                f"{series}: The other bid of its pair must stand already."
                for series in sorted(halves)
            ]
        objections = list(dict.fromkeys(document.objections))
        self.causes = [str(each) for each in objections]
        summary = (
            "Rejected as a whole."
            if objections
            else f"Accepted, with {len(document.bids):,} bid(s). {_effect(document)}"
        )
        zeros = [
            f"{series}: Quantity 0 in {name_mtus(mtus)}." for series, mtus in document.zeros.items()
        ]
        notes = [] if objections else [*document.warnings, *zeros]
        with_bids = set(document.series)
        reply = write_acknowledgement(
            str(uuid.uuid4()), datetime.now(UTC), document.heading, objections, summary, notes
        )
        columns = [column.name for column in BIDS[:-1]]
        return {
            "accepted": not objections,
            "day": document.day and document.day.isoformat(),
            "type": document.heading.type,
            "is_complete_set": document.is_complete,
            "sender": document.heading.sender.code,
            "subject": document.subject,
            "zones": sorted(document.zones),
            "mtu_minutes": settings.mtu_minutes,
            "bids": [
                dict(zip(columns, asdict(bid).values(), strict=False)) for bid in document.bids
            ],
            "cancellations": [
                {"series": series, "mtus": mtus, "whole_series": series not in with_bids}
                for series, mtus in document.zeros.items()
            ],
            "warnings": document.warnings,
            "reasons": [
                {"code": each.code, "series": each.series, "text": each.text} for each in objections
            ],
            "acknowledgement": reply.decode(),
        }

    def show(self, result: dict[str, Any]) -> None:
        # As character references, other letters survive any terminal's encoding.
        self.stdout.write(result["acknowledgement"].encode("ascii", "xmlcharrefreplace").decode())
