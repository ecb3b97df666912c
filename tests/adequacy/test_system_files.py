"""The simulator's optional tables: what is refused, what gets a note, and rule versions."""

import io

import numpy as np
import pytest

from adequacy.files.exchange import dump_system, load_system
from tests.adequacy.systems import UNITS, certain, full_continent, scarcity
from tests.adequacy.test_equipment import LINKS, RESERVOIRS, RESPONSE, STORAGE
from tests.adequacy.test_simulator import simulate
from tests.support.commands import as_json, refusal, with_notes

MAINTENANCE = "zone,unit,first_day,last_day,units_out,planned_outage_rate\n"
PTDF, BORDERS = "region,domain,element,ram_mw,A,B\n", "region,from,to\n"
REGION = {"flow_based_borders": BORDERS + "Core,A,B", "ptdf": PTDF + "Core,1,L,5,1,0"}
THREE_ZONES = {"demand": "hour,A,B,C\n1,0,0,0\n2,0,0,0"}
TWO_DOMAINS = REGION | {"ptdf": PTDF + "Core,1,L,5,1,0\nCore,2,L,5,1,0"}
ONE_YEAR = ("--years", 1, "--seed", 1)


def two_hours(heading, mw=1):
    return f"hour,{heading}\n1,{mw}\n2,{mw}"


FAULTS = {
    "for the other direction": {"links": LINKS + "A,B,5,,,0.1,9\nB,A,5,,,0.2,9"},
    "column circuits: Row 2 has 2": {"links": LINKS + "A,B,5,,2,,\nB,A,5,,3,,"},
    "1 to 100 circuits": {"links": LINKS + "A,B,5,,0,0.1,9"},
    "links.csv, row 2, column mttr_hours": {"links": LINKS + "A,B,5,,,0.1,"},
    "5 is above 1": {"links": LINKS + "A,B,5,,,5,9"},
    "no other name in “link”": {"links": LINKS + "A,B,5,X,,,\nA,B,5,x,,,"},
    "There is no such link": {"links": LINKS + "A,B,5,,,,", "link_capacities": two_hours("B>A")},
    "Several rows have this name": {
        "links": LINKS + "A,B,5,X,,,\nA,B,5,Y,,,",
        "link_capacities": two_hours("A>B"),
    },
    "a>b/x: It has two columns": {
        "links": LINKS + "A,B,5,X,,,",
        "link_capacities": two_hours("A>B,A>B/X", "1,1"),
    },
    "A / U: It has two columns": {"availability": two_hours("A/U,A / U", "1,1")},
    "Head each column as ZONE/UNIT. The nearest is “a/u”": {"availability": two_hours("A-U")},
    "row 2, column A/U": {"availability": two_hours("A/U", -1)},
    "Its hours are 1 to 1": {"availability": "hour,A/U\n1,5"},
    "Climate year 1 is in only one of this file and renewables.csv": {
        "renewables": "climate_year,hour,A\n1,1,0\n1,2,0",
        "availability": "climate_year,hour,A/U\n2,1,5\n2,2,5",
    },
    "units.csv has no A/V": {"maintenance": MAINTENANCE + "A,V,1,2,1,"},
    "either this or planned_outage_rate": {"maintenance": MAINTENANCE + "A,U,1,2,1,0.5"},
    "planned_outage_rate: 20 is above 1": {"maintenance": MAINTENANCE + "A,U,1,2,,20"},
    "the day's number in the year": {"maintenance": MAINTENANCE + "A,U,1,4000,1,"},
    "On day 5, this takes out more": {"maintenance": MAINTENANCE + "A,U,1,5,1,\nA,U,5,9,0.5,"},
    "initial_soc: 50 is above 1": {"storage": STORAGE + "A,S,1,1,1,,50"},
    "charge_mw: It comes to more than": {"storage": STORAGE + "A,S,1,1,1,1e8,"},
    "volume, or period_hours": {"reservoirs": RESERVOIRS + "A,R,1,,,,,"},
    "Leave this empty": {"reservoirs": RESERVOIRS + "A,R,1,5,0.5,,,24"},
    "it would have no energy": {"reservoirs": RESERVOIRS + "A,R,1,5,,,,24"},
    "A store in this zone has the same name": {
        "storage": STORAGE + "A,R,1,1,1,,",
        "reservoirs": RESERVOIRS + "A,R,1,5,,,,",
    },
    "There is no such reservoir": {"inflows": two_hours("A/U")},
    "A day has 24 hours": {"demand_response": RESPONSE + "A,D,5,25"},
    "also needs ptdf.csv": {"flow_based_borders": BORDERS + "Core,A,B"},
    "also needs flow_based_borders.csv": {"ptdf": REGION["ptdf"]},
    "either flow-based or NTC": REGION | {"links": LINKS + "B,A,5,,,,"},
    "the same two zones": REGION | {"flow_based_borders": BORDERS + "Core,A,B\nEast,B,A"},
    "two different zones": REGION | {"flow_based_borders": BORDERS + "Core,A,A"},
    "the NTC borders' region": REGION | {"flow_based_borders": BORDERS + "All,A,B"},
    "do not connect A with C": REGION
    | {"demand": "hour,A,B,C,D\n1,0,0,0,0", "flow_based_borders": BORDERS + "Core,A,B\nCore,C,D"},
    "ptdf.csv: It has no rows": REGION | {"ptdf": PTDF},
    "column region: It has no border": REGION | {"ptdf": REGION["ptdf"] + "\nEast,1,L,5,1,0"},
    "no row for the region East": REGION
    | THREE_ZONES
    | {"flow_based_borders": BORDERS + "Core,A,B\nEast,B,C"},
    "A margin is at least 0": REGION | {"ptdf": PTDF + "Core,1,L,-5,1,0"},
    "ram_mw: The limit is": REGION | {"ptdf": PTDF + "Core,1,L,1e8,1,0"},
    "B is in Core, so it needs a PTDF": REGION | {"ptdf": PTDF + "Core,1,L,5,1,"},
    "a fraction from -1 to 1": REGION | {"ptdf": PTDF + "Core,1,L,5,35,0"},
    "This zone has two columns": REGION | {"ptdf": PTDF[:-1] + ",PTDF A\nCore,1,L,5,1,0,1"},
    "C has no border in Core": REGION | THREE_ZONES | {"ptdf": PTDF[:-1] + ",C\nCore,1,L,5,1,0,1"},
    "Hour: Number the domains": REGION | {"ptdf": PTDF[:-1] + ",Hour\nCore,1,L,5,1,0,1"},
    "limit of 2,000 rows": REGION | {"ptdf": PTDF + "Core,1,L,5,1,0\n" * 2001},
    "Its domain is missing": REGION | {"ptdf": REGION["ptdf"] + "\nCore,,L,5,1,0"},
    "needs a column in domains.csv": TWO_DOMAINS,
    "Core has no domain 3": TWO_DOMAINS | {"domains": two_hours("Core", 3)},
    "There is no such region": REGION | {"domains": two_hours("East")},
    "no rule version “7”": {"simulation.toml": "rule_version = 7"},
    "rule_version: This key is missing": {"simulation.toml": ""},
    "a list of texts": {"simulation.toml": "rule_version = 2\nleft_out = 5"},
    "simulation.toml, hour_1_starts": {"simulation.toml": "rule_version = 2\nhour_1_starts = 'x'"},
}
NOTES = {
    "units.csv: “Derating” is not used": {"units": UNITS[:-1] + ",Derating\nA,U,1,1,0,,0.9"},
    "links.csv: “count”, “losses” are not used": {
        "links": "from,to,capacity_mw,count,losses\nA,B,5,2,0.1"
    },
    "zones.csv: “hub” is not used": {"zones": "zone,country,hub\nA,X,1\nB,X,1"},
    "“X” is not a zone, and is not used": REGION | {"ptdf": PTDF[:-1] + ",X\nCore,1,L,5,1,0,1"},
    "two links, each in one direction": {"links": LINKS + "A,B,5,AB,,0.1,9\nB,A,5,BA,,0.1,9"},
    "A>B would fail or be repaired in under an hour": {"links": LINKS + "A,B,5,,,0.1,0.5"},
    "A/U reaches 900 MW, which is more than its rated 100": {"availability": two_hours("A/U", 900)},
    "has 3 rows in one domain": REGION | {"ptdf": PTDF + "Core,1,L,5,1,0\n" * 3},
    "cover only the days 1 to 1": {"maintenance": MAINTENANCE + "A,U,182,183,1,"},
    "so it gets no inflow": {"reservoirs": RESERVOIRS + "A,R,1,5,,,,"},
    "reservoir.csv was ignored": {"reservoir": RESERVOIRS},
    "No hub.": {"simulation.toml": "rule_version = 2\nleft_out = ['No hub.']"},
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_bad_table_is_refused_with_its_cause(folder, cause):
    assert cause in refusal("simulate_adequacy", folder(**FAULTS[cause]), *ONE_YEAR)


@pytest.mark.parametrize("note", NOTES)
def test_what_is_not_used_or_is_doubtful_gets_a_note(folder, note):
    assert note in with_notes("simulate_adequacy", folder(**NOTES[note]), *ONE_YEAR)[1]


def test_outage_costs_need_a_failing_link_between_countries(folder):
    path = folder(links=LINKS + "A,B,5,,,0.1,9", zones="zone,country\nA,X\nB,X")
    result, notes = with_notes("simulate_adequacy", path, *ONE_YEAR, "--outage-costs")
    assert result["outage_costs"] == [] and "no cost of outages to find" in notes
    assert "goes with" in refusal("simulate_adequacy", path, *ONE_YEAR, "--importing-only")


def test_version_1_reads_no_addition_and_says_so(folder):
    tables = {"storage": STORAGE + "A,S,4,4,1,0,0", "demand_response": RESPONSE + "A,D,1,1"}
    assert simulate(folder(**tables))["zones"]["A"]["eens_mwh"] == 9
    path = folder(**{"simulation.toml": "rule_version = 1"})
    result, notes = with_notes("simulate_adequacy", path, *ONE_YEAR)
    assert (result["zones"]["A"]["eens_mwh"], result["rule_version"]) == (6, "1")
    assert "“initial_soc” are not used" in notes and "demand_response.csv was ignored" in notes


def test_the_calendar_reaches_the_study(folder, tmp_path):
    path = folder(**{"simulation.toml": "rule_version = 2\nhour_1_starts = 2030-07-01T00:00:00"})
    simulate(path, "--out", tmp_path / "study", years=1)
    assert as_json("entry_capacity", tmp_path / "study", "--zone=A")["by_month_and_hour"][6][1] == 1


def test_a_heading_that_was_guarded_against_formulas_names_its_zone(folder):
    path = folder(units=UNITS + "'=A,U,100,1,0,", demand="hour,'=A\n1,101")
    assert simulate(path)["zones"]["=A"]["eens_mwh"] == 1


def test_workers_get_the_whole_system_and_can_finish_a_job_of_the_first_release():
    system, file = full_continent(zones=12, hours=600), io.BytesIO()
    dump_system(system, file)
    assert (
        scarcity(load_system(io.BytesIO(file.getvalue())), range(9))[0]
        == (scarcity(system, range(9))[0])
    )
    old = io.BytesIO()
    old.write(b'[1, [["A", "X"]], [], [], [[0, "S0", 3, 9, 1]]]\n')
    np.save(old, np.array([[[5.0]]]))
    loaded = load_system(io.BytesIO(old.getvalue()))
    assert scarcity(loaded)[0] == scarcity(certain([[-2]]))[0]
