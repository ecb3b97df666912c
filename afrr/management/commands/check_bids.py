import uuid
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from core.commands.files import FileCommand
from core.errors import Faults
from core.tables import Options, Source

_FAULTS_SHOWN = 20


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
        from afrr.rules.day_ahead import mtu_starts
        from afrr.rules.market import Settings
        from core.tables.toml import Section

        document = read_bid_document(Source.from_path(Path(arguments["file"])), NORDIC_ZONE_OF_EIC)
        settings = Settings(document.minutes or 60)
        if arguments["market"]:
            faults, source = Faults(), Source.from_path(Path(arguments["market"]))
            settings = read_settings(Section.read(source, faults, options)).settings
            faults.raise_if_any()
        if document.day and document.has_mtus_of(settings.mtu_minutes):
            mtus = len(mtu_starts(document.day, settings.mtu_minutes))
            document.objections += objections_to(document.bids, document.series, settings, mtus)
        objections = list(dict.fromkeys(document.objections))
        self.causes = [str(each) for each in objections]
        summary = (
            "Rejected as a whole."
            if objections
            else f"Accepted, with {len(document.bids):,} bid(s)."
        )
        reply = write_acknowledgement(
            str(uuid.uuid4()), datetime.now(UTC), document.heading, objections, summary
        )
        columns = [column.name for column in BIDS[:-1]]
        return {
            "accepted": not objections,
            "day": document.day and document.day.isoformat(),
            "mtu_minutes": settings.mtu_minutes,
            "bids": [
                dict(zip(columns, asdict(bid).values(), strict=False)) for bid in document.bids
            ],
            "reasons": [
                {"code": each.code, "series": each.series, "text": each.text} for each in objections
            ],
            "acknowledgement": reply.decode(),
        }

    def show(self, result: dict[str, Any]) -> None:
        # As character references, other letters survive any terminal's encoding.
        self.stdout.write(result["acknowledgement"].encode("ascii", "xmlcharrefreplace").decode())
