"""`simulation.toml`: a system's rule version, its calendar, and what an importer left out."""

from dataclasses import dataclass
from datetime import datetime

from adequacy.files.system.tables import home_of
from adequacy.files.tables.settings import hour_1_starts_of
from adequacy.rules.simulator import RULE_VERSION, RULE_VERSIONS
from core.errors import Faults
from core.tables import Bundle, Options
from core.tables.toml import Section
from core.tables.versions import rule_version_of

FILE = "simulation.toml"


@dataclass(frozen=True)
class Settings:
    rule_version: str = RULE_VERSION
    hour_1_starts: datetime | None = None
    left_out: tuple[str, ...] = ()


def settings_path(bundle: Bundle) -> str:
    return f"{home_of(bundle)}/{FILE}".removeprefix("/")


def read_settings(bundle: Bundle, options: Options) -> Settings:
    faults, path = Faults(), settings_path(bundle)
    if path not in bundle.paths:
        return Settings()
    section = Section.read(bundle.read(path), faults, options)
    section.allow_only(("rule_version", "hour_1_starts", "left_out"))
    if "rule_version" not in section.values:
        section.fault("rule_version", f'This key is missing. The newest is "{RULE_VERSION}".')
    version = rule_version_of(section, RULE_VERSIONS, by_first_release=False)
    start, left_out = hour_1_starts_of(section), section.values.get("left_out", [])
    if not isinstance(left_out, list) or not all(isinstance(each, str) for each in left_out):
        section.fault("left_out", "It must be a list of texts.")
    faults.raise_if_any()
    return Settings(version, start, tuple(left_out))
