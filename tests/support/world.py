"""A small invented world: a mechanism in MK, with neighbours GR and BG.

Its methods go through the product's operations, and fill in what a test does not care about.
"""

import itertools
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal as D
from functools import cached_property
from pathlib import Path

import pytest
from django.apps import apps
from django.contrib.auth.hashers import make_password
from django.core.files.base import ContentFile
from django.db import connection
from django.test import Client
from django.utils import timezone

from adequacy.operations import recommendations, studies
from auctions.operations import gate, offers, results, setup
from core import jobs
from core.actor import Actor
from core.bulk import steps
from core.errors import Fault, Refused
from core.models import Appointment, Border, ControlArea, Job, Membership, Organisation, User, Zone
from core.sections import resource_named
from core.tables import Source
from core.tables.sources import zipped
from demo.fleet import demo_eic
from registry.operations import applications, mechanisms, obligations, units, verification
from settlement.operations import checks, plans, statements, terms

PASSWORD = "a long test password"
PARTIES = {
    "provider": ("GR", ["provider"]),
    "rival": ("GR", ["provider"]),
    "home": ("MK", ["provider"]),
    "tso_gr": ("GR", ["tso"]),
    "tso_mk": ("MK", ["tso"]),
    "tso_bg": ("BG", ["tso"]),
    "operator": ("MK", ["operator"]),
    "operator_gr": ("GR", ["operator"]),
    "rcc": ("GR", ["rcc"]),
    "rcc_other": ("BE", ["rcc"]),
    "nra_mk": ("MK", ["nra"]),
    "nra_gr": ("GR", ["nra"]),
    "nra_bg": ("BG", ["nra"]),
    "acer": ("SI", ["acer"]),
    "registry": ("BE", ["registry"]),
    "bsp": ("SE", ["bsp"]),
}
UNIT = {
    "address": "1 Harbour Road",
    "legal_name": "Test Power SA",
    "company_number": "123",
    "technology": "ccgt",
    "fuel": "gas",
    "metering_points": "MP1",
    "network_operator": "Test Grid",
    "production_from": date(2015, 1, 1),
    "co2_g_per_kwh": D(350),
}


@contextmanager
def refused(*words, field=None):
    """The block is refused, with one fault that holds all these words."""
    with pytest.raises(Refused) as error:
        yield
    faults = [fault for fault in error.value.faults if field in (None, fault.field)]
    assert any(all(word in str(fault) for word in words) for fault in faults), error.value.faults


def study_zip(gr_mw=(100, 200, 300, 200), gr_short=1):
    """MK is short in four hours. GR sends `gr_mw`, and is itself short in `gr_short` of them."""
    hours, flows = ["year,hour,zone,ens_mwh,margin_mw"], ["year,hour,from,to,mw"]
    for hour, mw in enumerate(gr_mw):
        ens = int(hour < gr_short)
        hours += [f"1,{hour},mk,50,-900", f"1,{hour},gr,{ens},{mw}", f"1,{hour},bg,0,40"]
        flows += [f"1,{hour},gr,mk,{mw}", f"1,{hour},bg,mk,40"]
    files = {
        "zones.csv": "zone,country\nmk,MK\ngr,GR\nbg,BG",
        "borders.csv": "from,to,region,method\ngr,mk,SEE,ntc\nbg,mk,SEE,ntc",
        "hours.csv": "\n".join(hours),
        "flows.csv": "\n".join(flows),
        "study.toml": "years = 1",
    }
    return zipped([Source(name, text.encode()) for name, text in files.items()])


def system_zip():
    """The example of a system, as MK and GR."""
    files = (Path(__file__).parents[2] / "examples/system").iterdir()
    texts = {f.name: f.read_text().replace("North", "MK").replace("South", "GR") for f in files}
    return zipped([Source(name, text.encode()) for name, text in texts.items()])


def rows(*pairs):
    keys = ("price", "quantity_mw", "duration_years", "flexible")
    return [
        dict(zip(keys, (D(price), D(mw), *rest, *(1, True)[len(rest) :]), strict=True))
        for price, mw, *rest in pairs
    ]


class World:
    def __init__(self, now=None):
        self.now = now or timezone.now()
        self.numbers = itertools.count(1)
        self.members = {}
        for key, (country, roles) in PARTIES.items():
            self.admit(key, country, roles)
        self.zones, self.areas = {}, {}
        for code, zone_name in (
            ("MK", "Europe/Skopje"),
            ("GR", "Europe/Athens"),
            ("BG", "Europe/Sofia"),
        ):
            zone = self.zones[code] = Zone.objects.create(
                code=code, name=code, country=code, timezone=zone_name
            )
            self.areas[code] = ControlArea.objects.create(
                name=f"Area {code}", zone=zone, country=code, tso=self.org(f"tso_{code.lower()}")
            )
        for code in ("GR", "BG"):
            Border.objects.create(start=self.zones["MK"], end=self.zones[code])
        self.mechanism, self.period = self.define("operator", "MK")

    def admit(self, key, country, roles):
        organisation = Organisation.objects.create(name=f"Org {key}", country=country)
        Appointment.objects.bulk_create(
            Appointment(organisation=organisation, role=role) for role in roles
        )
        user = User.objects.create(
            email=f"{key}@test.example", name=key, password=make_password(PASSWORD)
        )
        self.members[key] = Membership.objects.create(
            user=user, organisation=organisation, is_admin=True
        )

    def __getitem__(self, key):
        return Actor.of(self.members[key], self.now)

    def org(self, key):
        return self.members[key].organisation

    def client(self, key):
        client = Client()
        if key:
            client.force_login(self.members[key].user)
        return client

    def define(self, operator, zone, **terms):
        """A mechanism, and a period of a year that began 100 days ago."""
        mechanism = mechanisms.define_mechanism(
            self[operator],
            name=zone,
            zone=self.zones[zone],
            tso=self.org(f"tso_{zone.lower()}"),
            **{"code": f"{zone}-CM", **terms},
        )
        first_day = self.now.date() - timedelta(days=100)
        period = mechanisms.add_period(
            self[operator],
            mechanism,
            name="Y1",
            first_day=first_day,
            last_day=first_day + timedelta(days=364),
        )
        return mechanism, period

    @cached_property
    def greek_period(self):
        return self.define("operator_gr", "GR")[1]

    def operator_of(self, period):
        return self[period.mechanism.operator.name.removeprefix("Org ")]

    def owner_of(self, thing):
        return self[thing.provider.name.removeprefix("Org ")]

    def tso_of(self, thing):
        return self[thing.control_area.tso.name.removeprefix("Org ")]

    def draft(self, provider="provider", mw=100, zone=None, **data):
        number = next(self.numbers)
        area = self.areas[zone or self.org(provider).country]
        basics = {
            "name": f"Unit {number}",
            "eic": demo_eic(number),
            "control_area": area,
            "capacity_mw": D(mw),
        }
        return units.register_unit(self[provider], **{**UNIT, **basics, **data})

    def submitted(self, provider="provider", **data):
        return units.submit_unit(self[provider], self.draft(provider, **data))

    def unit(self, provider="provider", **data):
        unit = self.submitted(provider, **data)
        return verification.decide_registration(self.tso_of(unit), unit, decision="approved")

    def cmu(self, provider="provider", of=None, **data):
        members = of or [self.unit(provider, **data)]
        return units.form_cmu(self[provider], name=f"CMU of {members[0]}", units=members)

    def application(self, cmu=None, period=None, new_mw=0):
        cmu = cmu or self.cmu()
        return applications.apply(
            self.owner_of(cmu), cmu=cmu, period=period or self.period, new_capacity_mw=D(new_mw)
        )

    def accepted(self, cmu=None, period=None, new_mw=0, factor=1, **terms):
        application = self.application(cmu, period, new_mw)
        operator = self.operator_of(application.period)
        return applications.prequalify(
            operator, application, result="accepted", derating_factor=D(factor), **terms
        )

    def obligation(self, application, mw, **values):
        period = application.period
        defaults = {
            "price": D(48_000),
            "first_day": period.first_day,
            "last_day": period.last_day,
            "origin": "A test",
        }
        return obligations.record_obligation(
            self.operator_of(period), application, quantity_mw=D(mw), **{**defaults, **values}
        )

    def run_jobs(self):
        while job := Job.objects.filter(state="queued").order_by("pk").first():
            jobs.run(job.pk, clock=lambda: self.now)

    def finish(self, job):
        """What the job made. If it failed, its faults are raised."""
        self.run_jobs()
        job.refresh_from_db()
        if job.state != "done":
            raise Refused(Fault(**fault) for fault in job.faults)
        return apps.get_model(job.result_type).objects.get(pk=job.result_id)

    def bulk(self, party, kind, slug, rows, is_confirmed=False, **values):
        """Start a bulk action. Its job has not run yet."""
        resource = resource_named(kind)
        (door,) = (each for each in resource.in_bulk if each.slug == slug)
        ids = [row.pk for row in rows]
        return steps.start(
            self[party],
            resource=resource,
            door=door,
            ids=ids,
            values=values,
            is_confirmed=is_confirmed,
        )

    def check_terms(self, period=None, **values):
        period = period or self.period
        values = {"months": range(1, 13), "weekdays": range(1, 8), "minimum_checks": 4, **values}
        terms = plans.publish_check_terms(self.operator_of(period), period=period, **values)
        self.run_jobs()
        return terms

    def payment_terms(self, period=None, **values):
        period = period or self.period
        defaults = {"valid_from": period.first_day, "rate_kind": "of_annual_price", "rate": "1/24"}
        return terms.publish_payment_terms(
            self.operator_of(period), mechanism=period.mechanism, **{**defaults, **values}
        )

    def check(self, cmu, hour, mw, period=None):
        mechanism = (period or self.period).mechanism
        return checks.report_check(
            self.tso_of(cmu), cmu=cmu, mechanism=mechanism, hour=hour, available_mw=D(mw)
        )

    def settle(self, period=None, **values):
        period = period or self.period
        return self.finish(statements.settle(self.operator_of(period), period=period, **values))

    def study(self, content=None, scenario="both", **values):
        values.setdefault("approved_on", self.now.date() - timedelta(days=30))
        job = studies.upload_study(
            self["rcc"],
            name="Study",
            scenario=scenario,
            file=ContentFile(content or study_zip(), "study.zip"),
            **values,
        )
        return self.finish(job)

    @cached_property
    def entry_capacity(self):
        """200 MW from GR, and 40 MW from BG."""
        for each in recommendations.recommend(self["rcc"], study=self.study(), period=self.period):
            recommendations.set_entry_capacity(
                self["tso_mk"], each, set_mw=each.contribution.mec_mw
            )
        return self.period.entry_capacities.get(zone__code="GR")

    def draft_auction(self, **values):
        defaults = {
            "name": f"Auction {next(self.numbers)}",
            "period": self.period,
            "gate_closes_at": self.now + timedelta(days=1),
            "demand_curve": [{"quantity_mw": D(mw), "price": D(100_000)} for mw in (0, 500)],
        }
        return setup.draft_auction(self["operator"], **{**defaults, **values})

    def auction(self, **values):
        assert self.entry_capacity
        return gate.open_auction(self["operator"], self.draft_auction(**values))

    def offer(self, auction, application, *pairs):
        return offers.submit_offer(
            self.owner_of(application.cmu), auction, application=application, pairs=rows(*pairs)
        )

    def clear(self, auction):
        job = gate.close_gate(self["operator"], auction, reason="A test")
        self.finish(job)
        auction.refresh_from_db()
        return auction.clearings.get(is_current=True)

    def publish(self, auction):
        clearing = self.clear(auction)
        results.approve_result(self["nra_mk"], auction)
        results.publish(self["operator"], auction)
        return clearing

    def full_border_auction(self):
        """GR's 200 MW clear at 20,000 and MK sets the price at 50,000: EUR 6 million of revenue."""
        greek, home = self.accepted(self.cmu(mw=300)), self.accepted(self.cmu("home", mw=400))
        auction = self.auction()
        self.offer(auction, greek, (20_000, 300))
        self.offer(auction, home, (50_000, 400))
        return auction, greek, home

    def hour(self, days_ago=10):
        return (self.now - timedelta(days=days_ago)).replace(minute=0, second=0, microsecond=0)


def lift_audit_guard():
    """As someone with the database's password could. A flush or a rollback brings it back."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; DROP FUNCTION audit_refuse CASCADE")
        else:
            for name in ("change", "relink", "removal"):
                cursor.execute(f"DROP TRIGGER audit_no_{name}")
