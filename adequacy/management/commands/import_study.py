from pathlib import Path
from time import sleep
from typing import Any

from django.core.files.base import ContentFile
from django.core.management.base import CommandError, CommandParser
from django.utils import timezone

from adequacy.management.study_files import add_study_arguments
from adequacy.models import Study
from adequacy.operations import studies
from core.actor import Actor
from core.commands.arguments import parse_day
from core.commands.frame import FirmcapCommand
from core.errors import Fault, Refused
from core.links import link_to
from core.models import Job, Membership
from core.tables import Source


class Command(FirmcapCommand):
    help = (
        "File a study from this server's disk. A worker, which must see the same path, reads it."
        " On a terminal, this follows the job to its end."
    )
    examples = ("import_study /data/eraa --by rcc@example.org --name ERAA --scenario both",)

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("--by", required=True, metavar="EMAIL", help="the RCC's or TSO's user who files it")
        add("--name", required=True, help="what the study is called on the platform")
        add(
            "--scenario",
            required=True,
            choices=Study.Scenario.values,
            metavar="SCENARIO",
            help=(
                "central, with_mechanisms, both (central, with capacity mechanisms), or national,"
                " which is the only one for a TSO"
            ),
        )
        add(
            "--approved-on",
            type=parse_day,
            metavar="DATE",
            help="the day of its approval, if it has one",
        )
        add(
            "--target-year",
            type=int,
            action="append",
            default=[],
            dest="target_years",
            metavar="YEAR",
            help="a calendar year that the study is for; repeat it for several",
        )
        add_study_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        members = Membership.objects.filter(user__email=options["by"].lower(), user__is_active=True)
        actors = [Actor.of(member, timezone.now()) for member in members]
        actors = [actor for actor in actors if studies.import_from_path.allows(actor)]
        if len(actors) != 1:
            raise CommandError(f"{options['by']} must act for exactly one RCC or TSO.")
        filing = {
            key: options[key]
            for key in ("name", "scenario", "approved_on", "importing_only", "target_years")
        }
        for key in ("zones", "borders"):
            if options[key]:
                source = Source.from_path(Path(options[key]))
                filing[key] = ContentFile(source.content, source.name)
        job = studies.import_from_path(actors[0], path=Path(options["path"]), **filing)
        self.stdout.write(f"Job {job.pk} reads it. Follow it at {link_to(job)}")
        if self.progress.stream.isatty():
            self.follow(job)

    def follow(self, job: Job) -> None:
        self.note("Ctrl-C stops watching, and the job goes on.")
        with self.progress.showing("Waiting for a worker"):
            while job.is_active:
                if job.state == Job.State.RUNNING:
                    self.progress(job.percent / 100, job.step or "Reading the study")
                sleep(0.5)
                job.refresh_from_db()
        if job.state != Job.State.DONE:
            raise Refused([Fault(**each) for each in job.faults] or f"The job was {job.state}.")
        self.stdout.write(f"The study is at {job.result_link}")
