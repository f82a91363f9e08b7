"""Times as transcript files spell them."""

import math
import re
from typing import Any
from unicodedata import normalize

CLOCK = r"\d{1,3}(?::\d{1,2}){1,2}(?:[.,]\d{1,9})?"

_DECIMAL = r"\d{1,12}(?:\.\d{1,12})?"
_CLOCK_OR_SECONDS = re.compile(rf"{CLOCK}|\d{{1,12}}(?:[.,]\d{{1,20}})?")
_ISO_DURATION = re.compile(rf"PT(?:({_DECIMAL})H)?(?:({_DECIMAL})M)?(?:({_DECIMAL})S)?")
_UNPADDED = re.compile(r"^(\d:(?:\d|[1-5]\d):(?:\d|[1-5]\d))\.([1-9]0)$")
# Ten thousand years: room for seconds since 1970, and none for numbers that overflow.
_LATEST = 3e11


def number(value: Any) -> float | None:
    """A finite number, which may be written as a string."""
    if not isinstance(value, (float, int, str)) or isinstance(value, bool):
        return None
    try:
        found = float(value)
    except (ValueError, OverflowError):
        return None
    return found if math.isfinite(found) else None


def probability(value: Any) -> float | None:
    """A number from 0 to 1. Confidences on other scales say nothing that we can use."""
    found = value if type(value) is float else number(value)
    return found if found is not None and 0 <= found <= 1 else None


def seconds(value: Any, per_second: float = 1) -> float | None:
    """A time from 1.5, "1.5", "1.500s", "00:00:01,500", "PT1.5S" or {"seconds": 1, "nanos": 500000000}.

    `per_second` gives the unit of a bare number.
    """
    found = value if type(value) is float else number(value)
    if found is not None:
        found /= per_second
    elif isinstance(value, dict):
        found = (number(value.get("seconds")) or 0) + (number(value.get("nanos")) or 0) / 1e9
    elif isinstance(value, str):
        found = _spelled(normalize("NFKC", value).strip())
    if found is None or not 0 <= found < _LATEST:
        return None
    # Rounding to places is slow, and few times have more of them.
    return found if round(found * 1e6) / 1e6 == found else round(found, 6)


def cue_seconds(text: str) -> float | None:
    """A cue's time. Teams pads nothing, not even the milliseconds: its 0:0:2.90 is 2.09 seconds."""
    unpadded = _UNPADDED.match(text)
    return seconds(f"{unpadded[1]}.0{unpadded[2]}" if unpadded else text)


def clock(time: float, point: str = ".") -> str:
    """Seconds as 00:00:01.500, with `point` before the milliseconds."""
    whole, milliseconds = divmod(round(time * 1000), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{point}{milliseconds:03}"


def _spelled(text: str) -> float | None:
    if duration := _ISO_DURATION.fullmatch(text):
        parts = list(duration.groups("0"))
    elif _CLOCK_OR_SECONDS.fullmatch(text := text.removesuffix("s")):
        parts = text.replace(",", ".").split(":")
    else:
        return None
    return sum(float(part) * 60**power for power, part in enumerate(reversed(parts)))
