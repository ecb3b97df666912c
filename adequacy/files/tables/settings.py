"""`study.toml`: what the hours that were kept do not tell."""

from collections.abc import Collection
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

from adequacy.rules.study import RULE_VERSIONS, Study
from core.tables import Column, Kind
from core.tables.columns import CellError
from core.tables.times import parse_moment
from core.tables.toml import Section
from core.tables.versions import rule_version_of

_LIGHTEST = Decimal("0.000001")


def with_settings(
    study: Study, settings: Section, years_seen: Collection[int], *, is_parquet: bool = False
) -> Study:
    settings.allow_only(("years", "year_weights", "hour_1_starts", "name", "seed", "rule_version"))
    keys = [key for key in settings.values if key not in ("years", "year_weights")]
    by_first_release = is_parquet and keys == ["hour_1_starts"]
    version = rule_version_of(settings, RULE_VERSIONS, by_first_release=by_first_release)
    years = settings.get(Column("years", Kind.WHOLE, minimum=1, may_be_absent=True))
    listed, weights = settings.table("year_weights"), {}
    for year in listed.values:
        weight = listed.get(Column(year, Kind.NUMBER, minimum=0))
        if not year.isdecimal() or (weight is not None and weight < _LIGHTEST):
            listed.fault(year, "Give a year's number and a weight above 0, as in 2 = 1.5.")
        elif weight:
            weights[int(year)] = float(weight)
    seen = len({*years_seen, *weights})
    if years and years < seen:
        settings.fault("years", f"It says {years}, and the study has {seen} different years.")
    start = hour_1_starts_of(settings) or study.hour_1_starts
    return replace(
        study, years=years, year_weights=weights, hour_1_starts=start, rule_version=version
    )


def hour_1_starts_of(settings: Section) -> datetime | None:
    """Read the start of the calendar, if it is given."""
    if "hour_1_starts" not in settings.values:
        return None
    try:
        moment = parse_moment(settings.values["hour_1_starts"], day_first=None)
    except CellError as error:
        settings.fault("hour_1_starts", str(error))
        return None
    return moment.replace(tzinfo=UTC)


def settings_text(study: Study) -> str:
    lines = [f'rule_version = "{study.rule_version}"']
    lines += [f"years = {study.years}"] if study.years else []
    lines.append(f"hour_1_starts = {study.hour_1_starts:%Y-%m-%dT%H:%M:%S}")
    if study.year_weights:
        lines += ["[year_weights]", *(f"{n} = {w!r}" for n, w in study.year_weights.items())]
    return "\n".join([*lines, ""])
