from datetime import date
from pathlib import Path
from typing import Any

from django.core.files.base import ContentFile
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from adequacy.models import Study
from adequacy.operations import studies
from core.actor import Actor
from core.errors import Refused
from core.links import link_to
from core.models import Membership
from core.tables import Source


class Command(BaseCommand):
    help = "File a study from this server's disk. A worker, which must see the same path, reads it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="a folder or zip: tables, or an Antares output")
        parser.add_argument(
            "--by", required=True, metavar="EMAIL", help="of an RCC's or TSO's user"
        )
        parser.add_argument("--name", required=True)
        parser.add_argument("--scenario", required=True, choices=Study.Scenario.values)
        parser.add_argument("--approved-on", type=date.fromisoformat, metavar="YYYY-MM-DD")
        parser.add_argument("--importing-only", action="store_true", help="see entry_capacity")
        parser.add_argument("--zones", type=Path, metavar="FILE", help="see entry_capacity")
        parser.add_argument("--borders", type=Path, metavar="FILE", help="see entry_capacity")

    def handle(self, *args: Any, **options: Any) -> None:
        members = Membership.objects.filter(user__email=options["by"].lower(), user__is_active=True)
        actors = [Actor.of(member, timezone.now()) for member in members]
        actors = [actor for actor in actors if studies.import_from_path.allows(actor)]
        if len(actors) != 1:
            raise CommandError(f"{options['by']} must act for exactly one RCC or TSO.")
        filing = {
            key: options[key] for key in ("name", "scenario", "approved_on", "importing_only")
        }
        try:
            for key in (key for key in ("zones", "borders") if options[key]):
                source = Source.from_path(Path(options[key]))
                filing[key] = ContentFile(source.content, source.name)
            job = studies.import_from_path(actors[0], path=Path(options["path"]), **filing)
        except Refused as refusal:
            raise CommandError(refusal) from refusal
        self.stdout.write(f"Job {job.pk} reads it. Follow it at {link_to(job)}")
