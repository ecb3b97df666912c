"""Real workers, killed or cut off at the worst moment. Each job ends once, with the same result."""

import os
import shutil
import signal
import subprocess
from contextlib import contextmanager

import psycopg
import pytest
import redis
from django.core.files.base import ContentFile
from django.db import connection, transaction

from adequacy.models import Study, ZoneResult
from adequacy.operations import simulations
from auctions.models import Clearing, PairOutcome
from auctions.operations import gate
from core import jobs
from core.models import AuditEvent, Job
from settlement.models import Statement
from settlement.operations import statements
from tests.support.platform import Api, eventually, free_port, listens
from tests.support.world import system_zip

QUICK = {"FIRMCAP_LOST_AFTER_SECONDS": "3"}


def clearing(world):
    auction, _, _ = world.full_border_auction()
    job = gate.close_gate(world["operator"], auction, reason="A test")
    rows = PairOutcome.objects.filter(clearing__auction=auction).order_by("pair")
    return job, lambda: list(rows.values_list("cleared_mw", "paid_price", "clearing__input_hash"))


def simulation(world):
    job = simulations.simulate(
        world["rcc"], file=ContentFile(system_zip(), "system.zip"), name="Run", years=40, seed=1
    )
    rows = ZoneResult.objects.filter(study__in=Study.objects.filter(name="Run")).order_by("pk")
    return job, lambda: list(rows.values_list("scarcity_hours", "lole_hours"))


def settlement(world):
    world.obligation(world.accepted(world.cmu("home")), 10)
    world.payment_terms()
    job = statements.settle(world["operator"], period=world.period)
    return job, lambda: list(
        Statement.objects.order_by("obligation", "first_day").values_list("first_day", "amount")
    )


def undisturbed(job, read):
    """What the job gives if nothing goes wrong. It is rolled back."""
    with transaction.atomic():
        while step := Job.objects.filter(state="queued").order_by("pk").first():
            jobs.run(step.pk)
        found = read()
        transaction.set_rollback(True)
    assert found and not read()
    return found


def ended(job):
    eventually(lambda: Job.objects.filter(pk=job.pk).exclude(finished_at=None).exists())
    job.refresh_from_db()
    return job.state


def pausing(platform, mark):
    return platform.start(
        "worker",
        "--concurrency=1",
        module="tests.production.pausing_worker",
        PAUSE_MARK=str(mark),
        **QUICK,
    )


def survives_kills(world, platform, tmp_path, *kinds):
    platform.start("scheduler", **QUICK)
    mark = tmp_path / "mark"
    worker = None
    for kind in kinds:
        # It would take the job too early. It is not frozen, since it may hold a lock.
        if worker:
            os.killpg(worker.pid, signal.SIGKILL)
            worker.wait()
        job, read = kind(world)
        expected = undisturbed(job, read)
        worker = pausing(platform, mark)
        eventually(mark.exists)
        assert read() == []
        os.killpg(worker.pid, signal.SIGKILL)
        worker.wait()
        mark.unlink()
        assert read() == []
        worker = pausing(platform, mark)
        assert (ended(job), read()) == ("done", expected), job.faults


@pytest.mark.services
@pytest.mark.slow
def test_a_worker_is_killed_in_a_clearing_a_simulation_and_a_settlement(
    committed_world, machines, tmp_path
):
    survives_kills(committed_world, machines, tmp_path, clearing, simulation, settlement)
    assert AuditEvent.objects.filter(action="cleared").count() == 1


def test_the_embedded_default_survives_the_kill(committed_world, machines, tmp_path):
    survives_kills(committed_world, machines, tmp_path, clearing)


@contextmanager
def own_redis(port, folder):
    if not (program := shutil.which("redis-server")):
        pytest.skip("It starts a redis-server of its own.")
    process = subprocess.Popen(
        [program, "--port", str(port), "--bind", "127.0.0.1", "--save", "", "--dir", folder],
        stdout=subprocess.DEVNULL,
    )
    try:
        eventually(lambda: listens(port))
        yield redis.Redis(port=port)
    finally:
        process.kill()
        process.wait()


@pytest.mark.services
def test_redis_restarts_empty_the_database_drops_and_a_task_comes_twice(
    committed_world, machines, tmp_path
):
    world, port, mark = committed_world, free_port(), tmp_path / "mark"
    machines.environment["FIRMCAP_TEST_BROKER"] = f"redis://127.0.0.1:{port}/0"
    auction, application, _ = world.full_border_auction()
    other = world.auction()
    with own_redis(port, tmp_path) as broker:
        machines.start("serve", f"--port={machines.port}", "--workers=1")
        # A worker for long jobs takes no clearing, so one that is busy can delay none.
        machines.start("worker", "--queue=long", "--concurrency=1")
        eventually(lambda: listens(machines.port))
        operator, provider = Api(machines, "operator"), Api(machines, "provider")
        job = Job.objects.get(
            pk=operator.post(f"auctions/{auction.pk}/close/", reason="A test")["id"]
        )
        eventually(lambda: any(each["cmd"] == "brpop" for each in broker.client_list()))
        assert (broker.llen(f"{machines.prefix}markets"), machines.probe("ready")["status"]) == (
            1,
            "ready",
        )
        (message,) = broker.lrange(f"{machines.prefix}markets", 0, -1)

    assert machines.probe("ready")["status"] == "degraded"
    assert provider.list("auctions/") and operator.post(
        f"auctions/{other.pk}/close/", reason="With no broker"
    )

    with own_redis(port, tmp_path) as broker:
        assert broker.dbsize() == 0
        machines.start("scheduler", **QUICK)
        pausing(machines, mark)
        eventually(mark.exists)
        name = connection.settings_dict["NAME"]
        with psycopg.connect(os.environ["FIRMCAP_TEST_DATABASE"], autocommit=True) as admin:
            connection.close()
            admin.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [name]
            )
        mark.unlink()
        assert provider.get(f"offers/?application={application.pk}")["count"] == 1
        assert [ended(each) for each in Job.objects.filter(kind="clear_auction")] == ["done"] * 2
        assert sorted(
            Job.objects.filter(kind="clear_auction").values_list("attempts", flat=True)
        ) == [1, 2]

        broker.lpush(f"{machines.prefix}markets", message, message)
        eventually(lambda: message not in broker.lrange(f"{machines.prefix}markets", 0, -1))
        last = simulations.simulate(
            world["rcc"], file=ContentFile(system_zip(), "s.zip"), name="Run", years=5, seed=1
        )
        mark.with_suffix(f".{last.kind}").touch()
        assert ended(last) == "done"
        machines.stop()
    assert ended(job) == "done"
    assert [each.clearing_price for each in Clearing.objects.filter(auction=auction)] == [50_000]
