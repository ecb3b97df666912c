"""A study is used only for its target years, unless a reason is stated (Art. 10(1), (3))."""

import io
import zipfile
from decimal import Decimal as D

from django.core.files.base import ContentFile

from adequacy.operations import recommendations, studies
from settlement.operations import revenue
from tests.support.world import refused, study_zip


def recommend(year, study, **values):
    issued = recommendations.recommend(year["rcc"], study=study, period=year.period, **values)
    return next(each for each in issued if each.zone.code == "GR")


def test_a_study_for_other_years_needs_a_reason(year):
    for years in ([2030], [2031], [2028, 2031]):  # the period runs from October 2030
        assert recommend(year, year.study(target_years=years)).warnings == []
    other = year.study(target_years=[2033, 2029])
    with refused("is for 2029, 2033, and not for MK-CM Y1", field="year_reason"):
        recommend(year, other)
    issued = recommend(year, other, year_reason="The grid is the same")
    assert (
        "The grid is the same" in year.client("nra_mk").get(f"/recommendations/{issued.pk}/").text
    )


def test_a_study_with_no_target_year_is_used_with_a_warning_until_they_are_stated(year):
    study = year.study()
    assert "states no target year" in recommend(year, study).warnings[0]
    for years, words in (([], "at least one"), ([31], "31 is not a year")):
        with refused(words):
            studies.state_target_years(year["rcc"], study, target_years=years)
    client, url = year.client("rcc"), f"/studies/{study.pk}/target-years/"
    assert "Write each year in full" in client.post(url, {"target_years": "2030/31"}).text
    client.post(url, {"target_years": " 2035; 2034 "})
    with refused("is for 2034, 2035"):
        recommend(year, study.__class__.objects.get())
    answer = client.post(f"/api/v1{url}", {"target_years": [2031]}, "application/json")
    assert answer.json()["target_years"] == [2031]


def test_an_upload_takes_them(year):
    given = {"name": "S", "scenario": "both", "target_years": [2031, 2030]}
    year.client("rcc").post(
        "/api/v1/studies/upload/", given | {"file": ContentFile(study_zip(), "s.zip")}
    )
    year.run_jobs()
    assert year.org("rcc").studies.get().target_years == [2030, 2031]


def test_a_national_study_for_other_years_needs_a_reason_too(year):
    issued = recommend(year, year.study())
    national = year.study(scenario="national", target_years=[2040]).zones.get(zone="mk")
    with refused("is for 2040", field="reason"):
        recommendations.set_entry_capacity(
            year["tso_mk"],
            issued,
            set_mw=D(200),
            national=national.contributions.get(neighbour="gr"),
        )


def test_the_revenue_key_prefers_a_study_for_the_periods_years(year):
    assert year.greek_period
    auction, *_ = year.full_border_auction()
    outcome, own = year.publish(auction).borders.get(full=True), year.org("rcc").studies.get()
    latest = year.study(study_zip(gr_short=3), target_years=[2040])
    split = revenue.split_revenue(year["operator"], outcome=outcome)
    assert split.contribution.result.study == own
    studies.state_target_years(year["rcc"], own, target_years=[2041])
    with refused("is for 2040", field="year_reason"):
        revenue.split_again(year["operator"], split, reason="x")
    again = revenue.split_again(year["operator"], split, reason="x", year_reason="None is nearer")
    assert again.contribution.result.study == latest


def test_a_study_in_which_no_zone_is_short_is_filed_so_that_the_rcc_can_say_so(year):
    calm = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(study_zip(gr_short=0))) as given,
        zipfile.ZipFile(calm, "w") as copy,
    ):
        for name in given.namelist():
            copy.writestr(name, given.read(name).replace(b"mk,50,", b"mk,0,"))
    study = year.study(calm.getvalue())
    assert "no scarcity to measure" in study.notes[0]
    assert recommend(year, study, no_scarcity=True).recommended_mw is None
    with refused("has 4 scarcity hours"):
        recommend(year, year.study(), no_scarcity=True)


def test_a_border_that_the_study_lacks_gets_a_case_once_a_cmu_has_applied(year):
    partial = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(study_zip())) as given, zipfile.ZipFile(partial, "w") as copy:
        for name in given.namelist():
            copy.writestr(name, given.read(name).replace(b"bg", b"ro"))
    study = year.study(partial.getvalue())
    year.application(year.cmu(zone="BG"))
    issued = recommendations.recommend(year["rcc"], study=study, period=year.period)
    assert {each.zone.code: each.recommended_mw for each in issued} == {"GR": 200, "BG": None}
