"""The time zone that a price table names, in a heading, a column or a title."""

import re
from collections.abc import Iterable
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from core.day_ahead import MARKET_TIMEZONE
from core.errors import Refused

_OFFSET = re.compile(r"(?:utc|gmt|\()\s*([-+\u2212])\s*(\d\d?)(?::?([0-5]\d))?(?!\d|\s*min)")
_WORDS = {
    r"bst(?![a-z])|\b(uk|british|irish) time": "Europe/London",
    r"utc|gmt|zulu|\(z\)": "UTC",
    r"ces?t|dk|\bmes?z\b|central europe": MARKET_TIMEZONE,
    r"(?<!sh)ees?t(?!ing)|eastern europe|finnish|estonian|latvian|lithuanian": "Europe/Helsinki",
    r"wes?t(?!ern)|western europe|portuguese": "Europe/Lisbon",
}
_LIKE_A_ZONE = re.compile(
    r"[(\[]((?!START)[A-Z]{1,3}[SD]T|MSK|TRT|(?:Europe|America|Asia|Africa|US|Etc)/[^)\]]+"
    r"|(?i:(?:greek|romanian|bulgarian|turkish|ukrainian|eastern|pacific) time))[)\]]"
)
_IN_A_TITLE = re.compile(r"\b(?:time ?zone\W*|(?:times|hours) (?:are )?in )(\S+)", re.IGNORECASE)


def named_zone(heading: str, file: str) -> tzinfo | None:
    """Give the zone that a heading names, if any. Refuse an offset that is unclear."""
    text = heading.casefold()
    for name in re.findall(r"[a-z]+/[a-z_]+(?:[-+]\w+)?", text):
        if name in _places():
            return ZoneInfo(_places()[name])
    if not (offset := _OFFSET.search(text)):
        return _by_word(text)
    others = _by_word(re.sub("utc|gmt", "", text))
    if others and re.search(r"[cew]et ?/ ?[cew]est", text):  # the offsets only explain these
        return others
    shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    has_more = re.search(r"[-+/.,]\s*\d", text[offset.end() :])
    if has_more or shift > timedelta(hours=14) or shift % timedelta(minutes=15):
        message = f"The heading “{heading[:80]}” does not give one usable offset from UTC."
        raise Refused(f"{message} Name its time zone, as in time (Europe/Oslo).", file=file)
    return timezone(shift if offset[1] == "+" else -shift)


def stated_zone(cells: Iterable[str], titles: Iterable[str], file: str) -> tzinfo | None:
    """Give the zone that a column of time zones gives, or else a title such as “Times in UTC”."""
    if written := sorted(set(cells) - {""}):
        zones = {named_zone(f"({text})", file) for text in written}
        if len(zones) > 1 or None in zones:
            message = f"Its column of time zones has {', '.join(written[:3])[:80]}."
            raise Refused(f"{message} Give one, such as Europe/Oslo.", file=file)
        return zones.pop()
    stated = (found[1] for title in titles if (found := _IN_A_TITLE.search(title)))
    return next(filter(None, (named_zone(text, file) for text in stated)), None)


def check_names_no_zone(heading: str, file: str) -> None:
    """Refuse a heading with a zone that `named_zone` does not know."""
    if found := _LIKE_A_ZONE.search(heading):
        message = f"The heading “{heading[:80]}” names the unknown time zone {found[1][:40]}."
        raise Refused(f"{message} Name it as in time (Europe/Oslo).", file=file)


def _by_word(text: str) -> tzinfo | None:
    return next((ZoneInfo(zone) for word, zone in _WORDS.items() if re.search(word, text)), None)


@cache
def _places() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}
