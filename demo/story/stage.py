"""What the acts of the demo share: the cast, the calendar and what has been made so far."""

from datetime import UTC, date, datetime, timedelta

from django.contrib.auth.hashers import make_password
from django.db.models import F, Q

from core import jobs
from core.actor import Actor
from core.errors import Fault, Refused
from core.models import Appointment, ControlArea, Job, Membership, Notice, Organisation, User
from demo.cast import CAST, PASSWORD
from demo.fleet import Plant
from registry.models import Cmu, DeliveryPeriod, Mechanism

TSO_OF = {
    "Ireland": "tso",
    "Northern Ireland": "tso-ni",
    "France": "tso-fr",
    "Great Britain": "tso-gb",
}


class Stage:
    """Capacity years run from October.

    `past` has ended, and `next` begins at least a year from now.
    """

    past: DeliveryPeriod
    next: DeliveryPeriod

    def __init__(self, now: datetime) -> None:
        self.now = now
        self.past_year = now.year - (1 if now.month >= 11 else 2)
        self.members: dict[str, Membership] = {}
        self.control_areas: dict[str, ControlArea] = {}
        self.mechanisms: dict[str, Mechanism] = {}
        self.cmus: dict[Plant, Cmu] = {}
        password = make_password(PASSWORD)
        for party in CAST:
            organisation = Organisation.objects.create(name=party.name, country=party.country)
            Appointment.objects.bulk_create(
                Appointment(organisation=organisation, role=role) for role in party.roles
            )
            user = User.objects.create(
                email=party.email, name=f"Demo account ({party.key})", password=password
            )
            self.members[party.key] = Membership.objects.create(
                user=user, organisation=organisation, is_admin=True
            )

    def as_(self, key: str, at: datetime) -> Actor:
        return Actor.of(self.members[key], at)

    def organisation(self, key: str) -> Organisation:
        return self.members[key].organisation

    def from_past_start(self, days: int, hour: int = 10) -> datetime:
        return datetime(self.past_year, 10, 1, hour, tzinfo=UTC) + timedelta(days=days)

    def days_ago(self, days: int) -> datetime:
        return self.now.replace(hour=10, minute=0, second=0, microsecond=0) - timedelta(days=days)

    def capacity_year(self, offset: int) -> dict[str, str | date]:
        year = self.past_year + offset
        return {
            "name": f"{year}/{(year + 1) % 100:02}",
            "first_day": date(year, 10, 1),
            "last_day": date(year + 1, 9, 30),
        }

    def finish(self, job: Job) -> int:
        """Run a job here and now, and return the id of what it made."""
        queued = Job.objects.filter(Q(pk=job.pk) | Q(parent=job), state=Job.State.QUEUED)
        while step := queued.first():
            jobs.run(step.pk, clock=lambda: job.created_at + timedelta(minutes=1))
        job.refresh_from_db()
        if job.result_id is None:
            raise Refused(Fault(**fault) for fault in job.faults)
        return job.result_id

    def tidy_inboxes(self) -> None:
        Notice.objects.filter(at__lt=self.days_ago(8)).update(read_at=F("at"))
        Notice.objects.update(posted=True)
