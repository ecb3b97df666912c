"""A job ends exactly once, whatever happens to its message or its worker."""

from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from core import jobs
from core.errors import Refused
from core.models import Job, Zone
from core.operations import account
from tests.support.world import refused


class Killed(BaseException):
    """Stands for a worker's death: nothing in the job's code catches it."""


@pytest.fixture
def start(world, django_capture_on_commit_callbacks):
    def start(compute=lambda job, progress: None, after_storing=lambda: None, **extra):
        def store(actor, job, computed):
            zone = Zone.objects.create(code=f"made{Zone.objects.count()}", country="FR")
            after_storing()
            return zone

        with django_capture_on_commit_callbacks(execute=True):
            return jobs.JobKind("test", compute, store).start(world["rcc"], "A test", {}, **extra)

    return start


def made():
    return Zone.objects.filter(code__startswith="made").count()


def state(job):
    job.refresh_from_db()
    return job.state


def test_only_the_id_is_sent_and_a_second_delivery_does_nothing(start, sent):
    job = start()
    assert sent == [("core.tasks.run_job", job.pk)]
    jobs.run(job.pk)
    jobs.run(job.pk)
    assert (state(job), job.percent, job.attempts, made()) == ("done", 100, 1, 1)


def test_progress_shows_on_the_page_while_it_runs(start, world):
    pages = []

    def compute(job, progress):
        progress(0.4, "Read 2 of 5 years")
        pages.append(world.client("rcc").get(f"/jobs/{job.pk}/").text)

    jobs.run(start(compute).pk)
    assert "40% · Read 2 of 5 years" in pages[0]
    assert "hx-get" in pages[0]


def test_a_lost_message_is_sent_again_but_not_too_soon(start, world, sent):
    job = start()
    jobs.sweep(world.now + timedelta(seconds=30))
    assert len(sent) == 1
    jobs.sweep(world.now + timedelta(seconds=61))
    assert sent == [("core.tasks.run_job", job.pk)] * 2


def test_a_job_whose_worker_keeps_dying_is_given_up(start, world):
    def die(job, progress):
        raise Killed

    job = start(die)
    for attempt in range(1, 4):
        with pytest.raises(Killed):
            jobs.run(job.pk, clock=lambda: world.now)
        world.now += timedelta(minutes=2)
        jobs.sweep(world.now)
        assert state(job) == ("queued" if attempt < 3 else "failed")


def test_a_worker_that_was_presumed_dead_stores_nothing(start, world):
    def stall(job, progress):
        if job.attempts == 1:
            jobs.sweep(world.now + timedelta(hours=1))
            jobs.run(job.pk)

    job = start(stall)
    jobs.run(job.pk)
    assert (state(job), job.attempts, made()) == ("done", 2, 1)


@pytest.mark.parametrize(
    ("error", "message"),
    [(Refused("The cause."), "The cause."), (KeyError("secret"), "The log has details")],
)
def test_a_failure_while_storing_stores_nothing_and_tells_the_owner(start, world, error, message):
    def fail():
        raise error

    job = start(after_storing=fail)
    jobs.run(job.pk)
    assert (state(job), made()) == ("failed", 0)
    assert message in job.faults[0]["message"]
    assert world.org("rcc").notices.get().subject == "Failed: A test"


def test_a_cancelled_job_stops_and_its_upload_goes(
    start, world, django_capture_on_commit_callbacks
):
    def compute(job, progress):
        account.cancel_job(world["rcc"], job)
        progress(0.5, "")
        pytest.fail("It went on.")

    job = start(compute, uploads={"study": ContentFile(b"x", "a.zip")})
    assert default_storage.exists(job.uploads["study"][1])
    with django_capture_on_commit_callbacks(execute=True):
        jobs.run(job.pk)
    assert (state(job), made()) == ("cancelled", 0)
    assert not default_storage.exists(job.uploads["study"][1])
    with refused("ended already"):
        account.cancel_job(world["rcc"], job)


def test_a_job_that_is_cancelled_and_so_loses_its_files_is_no_fault(start, world, caplog):
    def compute(job, progress):
        account.cancel_job(world["rcc"], Job.objects.get(pk=job.pk))
        raise FileNotFoundError

    jobs.run((job := start(compute)).pk)
    assert (state(job), job.faults, caplog.text) == ("cancelled", [], "")


def test_its_page_fetches_only_the_bar_and_reloads_at_the_end(start, world):
    client, job = world.client("rcc"), start()
    bar = client.get(f"/jobs/{job.pk}/", headers={"HX-Request": "true"})
    assert "Waiting for a worker" in bar.text and "<main" not in bar.text
    jobs.run(job.pk)
    assert client.get(f"/jobs/{job.pk}/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"
