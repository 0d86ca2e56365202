"""Numbers, directions, units and times as people type them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime, timezone
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.errors import InputError
from ..common.wind import COMPASS, SPEED_UNITS_MS

MISSING_MARKS = (-999.0, -9999.0, -999.9, -99.9, -99.0)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_UNIT_AFTER = re.compile(r"(?<=\d)\s*(°|deg|m)$")
_ISO = re.compile(
    r"(\d{4})[-/.]?(\d\d?)[-/.]?(\d\d?)(?:[T ]+(\d\d?)(?::?(\d\d))?(?::?(\d\d)(?:[.,]\d+)?)?\s*([AP]M)?)?"
    r"\s*(?:Z|UTC|GMT)?(?:([-+])(\d\d?):?(\d\d)?)?",
    re.IGNORECASE,
)


def number(value: Any) -> float:
    """NaN for anything that is not one finite number. Of a point and a comma, the later is the decimal mark."""
    if isinstance(value, str):
        text = _UNIT_AFTER.sub("", unicodedata.normalize("NFKC", value).strip().strip("'").replace("\u2212", "-"))
        text = re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", text)
        value = text.replace(".", "").replace(",", ".") if text.rfind(",") > text.rfind(".") else text.replace(",", "")
    try:
        found = float(value)
    except (TypeError, ValueError):
        return math.nan
    return found if math.isfinite(found) and found not in MISSING_MARKS else math.nan


def numbers(texts: Sequence[str], commas_may_group: bool = False) -> Array:
    try:
        found = np.array(texts, float)
        return np.where(np.isfinite(found) & ~np.isin(found, MISSING_MARKS), found, np.nan)
    except ValueError:
        distinct = set(texts)
    with_commas = [text.strip() for text in distinct if "," in text]
    if not all(map(_GROUPED.fullmatch, with_commas)):  # beside 210,5 the point in 2.000 groups thousands
        texts = [text.replace(".", "") if _GROUPED.fullmatch(text.replace(".", ",")) else text for text in texts]
        distinct = set(texts)
    if all(map(_GROUPED.fullmatch, with_commas)) and (commas_may_group or any("." in text for text in distinct)):
        known = {text: number(text.replace(",", "")) for text in distinct}
    else:
        known = {text: number(text) for text in distinct}
    return np.array([known[text] for text in texts], float)


def direction(value: Any) -> float:
    """Degrees from 0 up to 360, from a bearing or a compass name such as NNE. NaN for anything else, such as 999."""
    if isinstance(value, str):
        name = re.sub(r"[\s-]", "", value.upper())
        for word in ("NORTH", "EAST", "SOUTH", "WEST"):
            name = name.replace(word, word[0])
        if name in COMPASS:
            return 22.5 * COMPASS.index(name)
    degrees = number(value)
    return degrees % 360 if 0 <= degrees <= 360 else math.nan


def height(value: Any) -> float:
    """As `number`, but a range such as 6-7 gives its middle."""
    ends = re.fullmatch(r"\s*([\d.,]+)\s*[-–]\s*([\d.,]+)\s*m?\s*", value) if isinstance(value, str) else None
    return (number(ends[1]) + number(ends[2])) / 2 if ends else number(value)


def directions(texts: Sequence[str]) -> Array:
    known = {text: direction(text) for text in set(texts)}
    return np.array([known[text] for text in texts], float)


def speed_unit_in(label: str) -> str | None:
    """The unit that a heading or a file states, as a key of `wind.SPEED_UNITS_MS`."""
    words = {
        "knots": r"knots?|kts?|kn",
        "km/h": r"km ?(/|per)? ?(h|hr|hour)(\W*1)?|kph|kmph",
        "mph": r"mph|mi/h|miles? per hour|mile/hour",
        "m/s": r"m ?(/|per|\.)? ?(s|sec)(\W*1)?|mps|met(er|re)s? ?(/|per)? ?second(\W*1)?",
    }
    return next(
        (unit for unit, word in words.items() if re.search(rf"(?<![a-z])({word})(?![a-z])", label.lower())), None
    )


def metres_per_second(called: str, heading: str, unit: str | None) -> float:
    """In one of `unit`; without that, in one of the unit that the heading states, and else 1."""
    stated = speed_unit_in(heading)
    if unit is not None and stated not in (None, unit):
        raise InputError(
            f"{called} has the column '{heading}', but the speed unit is set to {unit}: set it to {stated}."
        )
    return SPEED_UNITS_MS[unit or stated or "m/s"]


def moment(text: str) -> np.datetime64:
    """An ISO 8601 time or one like 31.01.2020 12:00, in UTC unless it says otherwise. NaT for anything else."""
    found = _ISO.fullmatch(re.sub(r"^(\d\d?)\.(\d\d?)\.(\d{4})", r"\3-\2-\1", text.strip()))
    if not found:
        return np.datetime64("NaT", "s")
    year, month, day, hour, minute, second = (int(part or 0) for part in found.groups()[:6])
    if found[7]:
        hour = hour % 12 + 12 * (found[7].upper() == "PM")
    offset_s = int(f"{found[8] or '+'}1") * (3600 * int(found[9] or 0) + 60 * int(found[10] or 0))
    try:
        midnight = datetime(year, month, day, tzinfo=timezone.utc).replace(tzinfo=None)
    except ValueError:
        return np.datetime64("NaT", "s")
    return np.datetime64(midnight, "s") + np.timedelta64(3600 * hour + 60 * minute + second - offset_s, "s")
