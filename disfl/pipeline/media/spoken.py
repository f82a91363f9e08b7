"""The transcript of one recording: read and labelled as `clean` does, and checked against the recording."""

from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

from disfl import formats
from disfl.errors import DisflError
from disfl.formats.interface import Origin, as_said
from disfl.formats.shared.timeline import has_times
from disfl.formats.shared.times import clock
from disfl.pipeline.bracket_lines import bracket_results
from disfl.pipeline.cleaners import clean_document
from disfl.pipeline.own_marks import document_results
from disfl.pipeline.work import Settings
from disfl.system import files
from disfl.system.process import tell
from disfl.transcript import Result

# Recognizers pad the sound, and may end the last word in the padding.
_OVERRUN = 1.0
_LONG_SILENCE = 60.0


@dataclass(frozen=True, slots=True)
class Spoken:
    """What was said. For each result, `stated` has the times at which its file starts or ends a word."""

    name: str
    results: list[Result]
    origins: list[Origin]
    stated: list[set[float]]


def read_spoken(path: str, media: Path, settings: Settings) -> Spoken:
    """The speech in `media`, by the file's own marks if it has any, and otherwise by the model."""
    name = files.display_name(path)
    content = files.read_content(path, settings.read.encoding)
    document = formats.parse(content, name, settings.read)
    if isinstance(content, bytes):
        results = clean_document(document, settings)
    elif document.format == "text" and (marks := bracket_results(content, path, settings)) is not None:
        document, results = formats.Document("text", as_said(marks)), marks
    else:
        results = document_results(document, content, name, settings)
    origins = document.origins or [Origin()] * len(results)
    spoken, wanted = Spoken(name, [], [], []), _recording_named(origins, media, name)
    for index, (said, result, origin) in enumerate(zip(document.utterances, results, origins, strict=True)):
        if origin.recording == wanted:
            sources = [said, *(rival for rival, _ in document.alternatives.get(index, ()))]
            times = (time for each in sources for word in each.tokens for time in (word.start, word.end))
            spoken.results.append(result)
            spoken.origins.append(origin if result.verbatim == said.text else replace(origin, cues=()))
            spoken.stated.append({round(time, 4) for time in times if time is not None})
    if any(result.tokens for result in spoken.results) and not any(map(has_times, spoken.results)):
        remedy = "Ask the recognizer for word timestamps, as with whisper --word_timestamps True."
        raise DisflError("this transcript has no times", remedy, name)
    return spoken


def _recording_named(origins: list[Origin], media: Path, name: str) -> str | None:
    """Which of the transcript's recordings this is. A CTM, for one, may hold a whole corpus."""
    names = list(dict.fromkeys(origin.recording for origin in origins))
    if len(names) <= 1:
        return next(iter(names), None)
    # A Windows path is divided at either slash.
    matching = [each for each in names if each and PureWindowsPath(each).name in (media.name, media.stem)]
    matching = matching or [each for each in names if each and PureWindowsPath(each).stem == media.stem]
    if len(matching) != 1:
        listed = ", ".join(map(str, names[:5])) + ", ..." * (len(names) > 5)
        cause = f"it holds {len(names)} recordings ({listed}), and {len(matching)} are named {media.stem}"
        raise DisflError(cause, "Give the recording's file the name that it has here.", name)
    return matching[0]


def check_fit(spoken: Spoken, media: Path, duration: float) -> None:
    """Refuse a transcript that outlasts the recording, and mention one that covers little of it."""
    # A subtitle may stay on screen after the end, so only its start counts.
    times = [cue.start for origin in spoken.origins for cue in origin.cues]
    for result in spoken.results:
        times += filter(None, [result.start, *(token.end or token.start for token in result.tokens)])
    if (last := max(times, default=0.0)) > duration + _OVERRUN:
        cause = f"the transcript runs to {clock(last)}, but {media} ends at {clock(duration)}"
        raise DisflError(cause, "Give the transcript of this very recording, uncut.", spoken.name)
    last = max([last, *(result.end or 0.0 for result in spoken.results)])
    if duration - last > max(last, _LONG_SILENCE):
        tell(f"{spoken.name}: warning: it ends at {clock(last)}, but {media} runs to {clock(duration)}.")
