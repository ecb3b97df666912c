"""Flow-based hubs, and other virtual areas that several zones are linked to."""

import numpy as np
import pytest
from django.core.files.base import ContentFile

from adequacy.models import Study
from adequacy.operations import studies
from core.tables import Source
from core.tables.sources import zipped
from tests.adequacy.outputs import CALM, mec, tables, with_notes, write_year
from tests.support.commands import refusal

SHORT = (50, 0, 0)
ZONES = "fr be de nl"
CORE = " ".join(f"{pair},core,flow_based" for pair in ("fr,be", "de,fr", "be,de", "be,nl", "nl,de"))
# Art. 8(3): fr imports 600 of the 1,000 MW exported. So be gives it 600 x 0.3, and de 600 x 0.7.
POSITIONS = {"be": 300, "de": 700, "fr": -600, "nl": -400}
SHARES = {"be": 180, "de": 420}


def on_hub(positions, hub="hub"):
    """Antares names a link by its areas in alphabetical order."""
    return {
        " - ".join(sorted([zone, hub])): [mw if zone < hub else -mw]
        for zone, mw in positions.items()
    }


@pytest.fixture
def output(tmp_path):
    def written(links, unsaved=(), **areas):
        names = {end for link in links for end in link.split(" - ")} - set(unsaved)
        hour = dict.fromkeys(names, CALM) | {"fr": SHORT} | areas
        write_year(tmp_path / "o", 1, {name: [row] for name, row in hour.items()}, links)
        return tmp_path / "o"

    return written


def refused(path, *options):
    return refusal("entry_capacity", path, "--zone", "fr", *options)


@pytest.mark.parametrize("hub", ["00 core", "cwe", "zz_flowbased"])
@pytest.mark.parametrize("is_saved", [True, False])
def test_a_link_to_the_hub_is_the_net_position(output, tmp_path, hub, is_saved):
    path = output(on_hub(POSITIONS, hub), unsaved=[] if is_saved else [hub])
    result, notes = with_notes(path, "fr", *tables(tmp_path, ZONES, CORE))
    assert mec(result) == SHARES
    assert "no entry capacity from each other: fr and nl." in notes


def test_a_hub_gives_the_same_as_links_with_the_same_net_positions(tmp_path):
    random, hours = np.random.default_rng(1), 200
    pairs = [sorted(border.split(",")[:2]) for border in CORE.split()]
    flows = {f"{a} - {b}": random.integers(-2000, 2000, hours) for a, b in pairs}
    positions = {
        f"{zone} - zz": sum(
            mw * (link.startswith(zone) - link.endswith(zone)) for link, mw in flows.items()
        )
        for zone in ZONES.split()
    }
    areas = {zone: random.integers(0, 2, (hours, 3)) for zone in ZONES.split()}
    write_year(tmp_path / "links", 1, areas, flows)
    write_year(tmp_path / "hub", 1, areas, positions)
    for zone in ZONES.split():
        by_links, by_hub = (
            with_notes(tmp_path / form, zone, *tables(tmp_path, ZONES, CORE))[0]
            for form in ("links", "hub")
        )
        assert by_hub == by_links


def test_two_hubs_each_serve_their_region(output, tmp_path):
    path = output(on_hub(POSITIONS) | on_hub({"fr": -100, "es": 400, "pt": -300}, "south"))
    borders = f"{CORE} es,fr,swe,flow_based es,pt,swe,flow_based"
    result, _ = with_notes(path, "fr", *tables(tmp_path, f"{ZONES} es pt", borders))
    assert mec(result) == SHARES | {"es": 100}


def test_a_direct_link_in_the_region_adds_to_the_net_positions(output, tmp_path):
    path = output(on_hub(POSITIONS) | {"be - de": [-200]})  # so be exports 100, and de 900
    assert mec(with_notes(path, "fr", *tables(tmp_path, ZONES, CORE))[0]) == {"be": 60, "de": 540}


def test_a_direct_ntc_link_counts_by_itself_with_a_note(output, tmp_path):
    borders = CORE.replace("fr,be,core,flow_based", "fr,be,cable,ntc")
    path = output(on_hub(POSITIONS) | {"be - fr": [70]})
    result, notes = with_notes(path, "fr", *tables(tmp_path, ZONES, borders))
    assert mec(result) == {"be": 70, "de": 420}
    assert "another method or region: fr and be." in notes


@pytest.mark.parametrize(("unused_mw", "mw"), [(400, 500), (100, 200)])
def test_an_import_from_the_hub_is_no_margin_of_its_own(output, tmp_path, unused_mw, mw):
    # nl sends gb 500 MW and takes 400 from the hub. So its margin is 100 plus what is unused.
    path = output(on_hub(POSITIONS) | {"gb - nl": [-500]}, gb=SHORT, nl=(0, 0, unused_mw))
    options = tables(tmp_path, f"{ZONES} gb", f"{CORE} gb,nl,channel,ntc")
    assert mec(with_notes(path, "gb", *options)[0]) == {"nl": mw}


@pytest.mark.parametrize(("nl_mw", "hub"), [(-398, CALM), (-402, CALM), (-100, (0, 300, 0))])
def test_rounding_and_the_hubs_own_spill_leave_the_shares_exact(output, tmp_path, nl_mw, hub):
    path = output(on_hub(POSITIONS | {"nl": nl_mw}), hub=hub)
    assert mec(with_notes(path, "fr", *tables(tmp_path, ZONES, CORE))[0]) == SHARES


def test_a_hub_with_no_flow_gives_nothing(output, tmp_path):
    path = output(on_hub(dict.fromkeys(POSITIONS, 0)))
    assert mec(with_notes(path, "fr", *tables(tmp_path, ZONES, CORE))[0]) == {"be": 0, "de": 0}


def test_a_store_that_all_zones_share_is_no_hub(output, tmp_path):
    pumping = on_hub({"be": 10, "de": 20, "fr": 0, "nl": 0}, "00_pump")
    result, notes = with_notes(
        output(on_hub(POSITIONS) | pumping), "fr", *tables(tmp_path, ZONES, CORE)
    )
    assert mec(result) == SHARES
    assert "share “00_pump”, which is read as virtual storage" in notes


def test_an_ntc_border_may_pass_through_virtual_areas(output, tmp_path):
    path = output({"gb - x1": [250], "x1 - x2": [250], "fr - x2": [-250]})
    result, _ = with_notes(path, "fr", *tables(tmp_path, "fr gb", "gb,fr,channel,ntc"))
    assert mec(result) == {"gb": 250}


def test_a_hub_needs_the_table_of_borders(output, tmp_path):
    path = output(on_hub(POSITIONS))
    assert "give the table of borders (--borders)" in refused(path, *tables(tmp_path, ZONES))
    _, notes = with_notes(path, "fr")
    assert "“hub” only passes power on" in notes
    assert "(--zones) without it, and the table of borders (--borders)" in notes


def test_a_hub_that_spills_a_little_still_gets_its_note(output):
    path = output(on_hub(POSITIONS | {"be": 310}), hub=(0, 10, 0))
    assert "“hub” only passes power on" in with_notes(path, "fr")[1]
    assert "passes power on" not in with_notes(output(on_hub(POSITIONS), hub=(0, 0, 99)), "fr")[1]


def test_a_hub_needs_the_table_of_zones(output, tmp_path):
    message = refused(output(on_hub(POSITIONS)), *tables(tmp_path, ZONES, CORE)[2:])
    assert "be and hub. If one of them is a hub, give the table of zones (--zones)" in message


def test_an_area_named_as_a_hub_is_no_zone(output, tmp_path):
    path = output(on_hub(POSITIONS, "zz_flowbased"))
    for options in ([], tables(tmp_path, f"{ZONES} zz_flowbased")):
        assert "is a flow-based hub, and no bidding zone" in refused(path, *options)


@pytest.mark.parametrize(
    ("borders", "cause"),
    [
        ("fr,be,core,flow_based fr,de,core,flow_based", "apart: fr, be and de; nl."),
        ("fr,be,core,flow_based de,nl,core,flow_based", "apart: fr and be; de and nl."),
        (CORE.replace("flow_based", "ntc"), "flow_based borders of one region must join them"),
        (f"{CORE} fr,nl,core,ntc", "no link between fr and nl. Both are on a hub"),
        (
            "fr,be,A,flow_based be,de,A,flow_based de,nl,A,flow_based "
            "be,nl,B,flow_based nl,fr,B,flow_based fr,de,B,flow_based",
            "several regions join them all",
        ),
    ],
)
def test_borders_that_do_not_fit_the_hub_are_refused(output, tmp_path, borders, cause):
    assert cause in refused(output(on_hub(POSITIONS)), *tables(tmp_path, ZONES, borders))


def test_a_zone_on_the_hub_cannot_be_left_out(output, tmp_path):
    options = tables(tmp_path, "fr be de", "fr,be,core,flow_based fr,de,core,flow_based")
    message = refused(output(on_hub(POSITIONS)), *options)
    assert "hour 1, the zones' flows to the hub “hub” and “nl” add up to 400 MW" in message


def test_a_neighbour_that_is_left_out_is_named(output, tmp_path):
    path = output({"es - fr": [80], "ch - fr": [90], "ch - de": [-20], "de - fr": [5]})
    result, notes = with_notes(path, "fr", *tables(tmp_path, "fr de"))
    assert set(result["borders"]) == {"de"}
    assert "“es” (part of fr)" in notes
    assert "de and fr share “ch”" in notes


def test_the_shared_case(shared):
    case = shared / "cases/faults/adequacy/flowbased-hub"
    zones, borders = (("--" + name, case / f"{name}.csv") for name in ("zones", "borders"))
    result, _ = with_notes(case / "output", "fr", *zones, *borders)
    assert mec(result) == {"be": 1000, "de": 2000, "es": 800}
    assert all("--borders" in refused(case / "output", *given) for given in ((), zones))


def test_a_stored_study_shows_its_notes_and_replays(output, world, tmp_path):
    path = output(on_hub(POSITIONS | {"nl": -399}))
    options = tables(tmp_path, ZONES, CORE)
    files = [Source.from_path(each, str(each.relative_to(path))) for each in path.rglob("*.txt")]
    upload = zipped([Source("output.zip", zipped(files))])
    given = {each.stem: ContentFile(each.read_bytes(), each.name) for each in options[1::2]}
    studies.upload_study(
        world["rcc"], name="S", scenario="both", file=ContentFile(upload, "s.zip"), **given
    )
    world.run_jobs()
    study, client = Study.objects.get(), world.client("rcc")
    assert "is read as a hub of fr, be, de and nl" in client.get(f"/studies/{study.pk}/").text
    (tmp_path / "kept.zip").write_bytes(client.get(f"/studies/{study.pk}/replay/").getvalue())
    replayed, _ = with_notes(tmp_path / "kept.zip", "fr")
    assert replayed == with_notes(path, "fr", *options)[0]
    assert (mec(replayed), replayed["rule_version"]) == (SHARES, "2")
