"""SMPTE timecode: hours, minutes, seconds and frames."""

import re
from fractions import Fraction
from typing import NamedTuple

_TIMECODE = re.compile(r"(\d\d):(\d\d):(\d\d)([:;.])(\d{2,3})")


class Timecodes(NamedTuple):
    """A way to label frames. One that `drops` skips labels, so that 29.97 a second keep up with the clock."""

    rate: Fraction
    drops: bool = False

    @property
    def _skipped(self) -> int:
        """The labels left out at the start of every minute but each tenth."""
        return round(self.rate) // 15 if self.drops else 0

    def label(self, frame: int) -> str:
        """The timecode of the frame with this number."""
        nominal, skipped = round(self.rate), self._skipped
        tens, rest = divmod(frame, 600 * nominal - 9 * skipped)
        frame += skipped * (9 * tens + max(rest - skipped, 0) // (60 * nominal - skipped))
        seconds, frames = divmod(frame, nominal)
        time = f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return f"{time}{';' if self.drops else ':'}{frames:02}"


def read_timecode(label: str | None, rate: Fraction) -> tuple[Timecodes, int]:
    """How a recording with this first label counts its frames, and the number of that frame."""
    if not (found := _TIMECODE.fullmatch(label or "")):
        return Timecodes(rate), 0
    hours, minutes, seconds, frames = map(int, found.group(1, 2, 3, 5))
    timecodes = Timecodes(rate, found[4] != ":" and rate.denominator == 1001 and round(rate) % 30 == 0)
    minutes += 60 * hours
    labelled = (60 * minutes + seconds) * round(rate) + frames
    return timecodes, labelled - timecodes._skipped * (minutes - minutes // 10)
