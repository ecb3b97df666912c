"""What counts as an area's unserved energy and margin: virtual areas, and the adequacy patch."""

import pytest

from tests.adequacy.outputs import CALM, mec, tables, values, with_notes, write_files, write_year

PLAIN = ["UNSP. ENRG", "SPIL. ENRG", "DTG MRG"]
BOTH = [*PLAIN, "UNSP. ENRG CSR", "DTG MRG CSR"]
OF_8_5 = [*PLAIN, "SPIL. ENRG. CSR", "DTG MRG CSR"]


@pytest.mark.parametrize(
    ("case", "zone", "hours", "borders"),
    [
        ("pump-node", "gr", 1, {"bg": 400}),
        ("turbine-node", "home", 1, {"nb": 0}),
        ("virtual-not-saved", "home", 1, {"nb": 300}),
        ("csr-margin", "home", 1, {"nb": 0}),
        ("csr-outside-patch", "gb", 2, {"fr": 0}),
    ],
)
def test_the_shared_cases(shared, case, zone, hours, borders):
    folder = shared / "cases/faults/adequacy" / case
    zones = ["--zones", folder / "zones.csv"] * (folder / "zones.csv").exists()
    result, _ = with_notes(folder / "output", zone, *zones)
    assert (result["scarcity_hours"], mec(result)) == (hours, borders)


def test_a_virtual_areas_unserved_energy_is_nobodys(tmp_path):
    pump = [(1000, 0, 0)] * 2
    areas = {"a": [(5, 0, 0), CALM], "b": [CALM] * 2, "pump a": pump, "pump b": pump}
    links = {"a - b": [-100, 0], "a - pump a": [0, 0], "b - pump b": [0, 0]}
    write_year(tmp_path / "o", 1, areas, links)
    result, _ = with_notes(tmp_path / "o", "a", *tables(tmp_path, "a b"))
    assert (result["simultaneous"], mec(result)) == ({"1": 1}, {"b": 100})


@pytest.mark.parametrize(("unused_mw", "mw", "note"), [(0, 50, True), (400, 250, False)])
def test_virtual_margin_is_left_out_with_a_note_where_it_decides(tmp_path, unused_mw, mw, note):
    # b passes on c's 400 MW in the first hour, and gives 100 MW of its own in the second.
    areas = {"a": [(5, 0, 0)] * 2, "b": [(0, 0, unused_mw)] * 2, "c": [CALM] * 2}
    links = {"a - b": [-400, -100], "b - c": [-400, 0], "b - turbine": [0, 0]}
    write_year(tmp_path / "o", 1, areas | {"turbine": [(0, 0, 900)] * 2}, links)
    result, notes = with_notes(tmp_path / "o", "a", *tables(tmp_path, "a b c"))
    assert mec(result) == {"b": mw}
    assert ("would rise" in notes, "from b to a by 200 MW" in notes) == (note, note)


def test_a_virtual_area_needs_no_columns(tmp_path):
    write_year(tmp_path, 1, {"a": [(5, 0, 0)], "b": [CALM]}, {"a - b": [-70], "b - v": [-70]})
    write_files(tmp_path, 1, {"areas/v": values(["LOAD"], [[0]])})
    assert mec(with_notes(tmp_path, "a", *tables(tmp_path, "a b"))[0]) == {"b": 70}


@pytest.fixture
def transit(tmp_path):
    """a is short, and b passes on 100 MW from c. So b contributes its own margin, up to 100 MW."""

    def result(names, *hours_of_b):
        short = [50 * name.startswith("UNSP") for name in names]
        rest = len(hours_of_b) - 1
        files = {
            "areas/a": values(names, [short, *[[0] * len(names)] * rest]),
            "areas/b": values(names, hours_of_b),
            "areas/c": values(names, [[0] * len(names)] * (1 + rest)),
            "links/a - b": values(["FLOW LIN."], [[-100], *[[0]] * rest]),
            "links/b - c": values(["FLOW LIN."], [[-100], *[[0]] * rest]),
        }
        write_files(tmp_path, 1, files)
        found, notes = with_notes(tmp_path, "a")
        return found["borders"]["b"]["mec_mw"], found["borders"]["b"]["scarcity_ratio"], notes

    return result


@pytest.mark.parametrize(
    ("names", "hours", "mw", "is_short"),
    [
        (BOTH, [(100, 0, 100, 0, 0)], 0, False),
        (BOTH, [(100, 0, 101, 0, 0)], 0, False),
        (BOTH, [(30, 0, 130, 0, 100)], 100, False),
        (BOTH, [(100, 0, 60, 40, 0)], 0, True),
        (BOTH, [(0, 0, 100, 0, "N/A")], 100, False),
        (OF_8_5, [(0, 0, 100, 0, 0), (0, 0, 7, 0, 7)], 0, False),
        (OF_8_5, [(20, 0, 200, 0, 0)], 0, True),
        (OF_8_5, [(0, 0, 0, 100, 0)], 100, False),
        ([*PLAIN, "UNSP. ENRG CSR"], [(100, 0, 100, 0)], 0, False),
        (["UNSP. ENRG CSR", "SPIL. ENRG", "DTG MRG CSR"], [(0, 0, 100)], 100, False),
    ],
)
def test_inside_the_patch_its_outcome_counts(transit, names, hours, mw, is_short):
    found_mw, ratio, notes = transit(names, *hours)
    assert (found_mw, ratio) == (mw, is_short)
    assert "“b” is read as outside" not in notes


@pytest.mark.parametrize(
    ("names", "hours", "mw", "is_short"),
    [
        (BOTH, [(1, 0, 0, 0, 0)], 0, True),
        (BOTH, [(0, 0, 100, 0, 0)], 100, False),
        (BOTH, [(40, 0, 40, 0, 0), (0, 0, 9, 0, 0)], 0, True),
        (OF_8_5, [(0, 0, 100, 0, 0)], 100, False),
        (OF_8_5, [(0, 100, 0, 0, 0)], 100, False),
        ([*PLAIN, "UNSP. ENRG CSR"], [(300, 0, 0, 0)], 0, True),
    ],
)
def test_outside_the_patch_the_plain_columns_count(transit, names, hours, mw, is_short):
    found_mw, ratio, notes = transit(names, *hours)
    assert (found_mw, ratio) == (mw, is_short)
    assert "“b” is read as outside the adequacy patch" in notes


def test_blank_columns_with_no_plain_ones_get_a_note(transit):
    *_, notes = transit(["UNSP. ENRG CSR", "SPIL. ENRG", "DTG MRG CSR"], (0, 0, 0))
    assert "The CSR columns of “b” are 0 all year, and plain ones were not saved" in notes
