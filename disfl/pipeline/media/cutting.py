"""`disfl cut`: from a recording and its transcript to a shorter recording, or to a list of the cuts."""

import math
import os
import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TextIO

import av

from disfl.errors import DisflError
from disfl.formats.shared.times import clock
from disfl.formats.text.cuts import label_line
from disfl.pipeline.cleaning import Cleaning
from disfl.pipeline.corrections import setting_aside
from disfl.pipeline.media import edit_lists
from disfl.pipeline.media.deletions import Reason, find_deletions
from disfl.pipeline.media.encoders import CONTAINERS, Container
from disfl.pipeline.media.placing import Cut, Grid, Shortening, place_cuts
from disfl.pipeline.media.recording import FINE_RATE, Recording, probe
from disfl.pipeline.media.rendering import is_like_source, render
from disfl.pipeline.media.retiming import retimed, transcript_format
from disfl.pipeline.media.spoken import check_fit, read_spoken
from disfl.pipeline.work import Settings
from disfl.system import files
from disfl.system.process import tell, use_one_thread
from disfl.system.progress import progress_bar

_LABELS = ".txt"
_REASONS: dict[Reason, str] = {
    "estimated": "whose times are only estimated. Cuts need a time for each word",
    "overlapping": "that would take other speech too",
    "short": "too short to cut",
}


def cut(
    media: Path,
    transcript: str,
    output: Path,
    settings: Settings,
    *,
    padding: float,
    mute: bool = False,
    new_transcripts: Sequence[Path] = (),
    fps: float | None = None,
) -> None:
    """Write `output`, by its extension, and the new transcripts. None appears before all are whole."""
    use_one_thread()
    extension = output.suffix.lower()
    _check_outputs([output, *new_transcripts], [media, transcript])
    _check_options(output, padding, fps)
    transcript_formats = {path: transcript_format(path) for path in new_transcripts}
    container = CONTAINERS.get(extension)
    recording = probe(media, with_pictures=container is None or bool(container.picture))
    spoken = read_spoken(transcript, media, settings)
    # A recognizer's clock starts with the sound.
    offset = recording.tracks[0].start
    check_fit(spoken, media, recording.duration - offset)

    deletions, skipped = find_deletions(spoken, offset)
    timeline = edit_lists.editing_grid(recording, fps) if extension in edit_lists.WRITERS else None
    grid = timeline or (None if mute else _picture_grid(recording))
    with _progress("Listening", recording.duration) as reached:
        cuts = place_cuts(deletions, recording, math.inf if mute else padding, grid, reached)
    skipped["short"] += len(deletions) - len(cuts)
    shortening = Shortening(() if mute else cuts)
    if shortening(recording.duration) <= 0:
        raise DisflError("every word is deleted, so nothing would be left", "Check the marks.", spoken.name)

    with ExitStack() as stack:
        # An editor's timeline starts with the picture.
        start = shortening(timeline.start) if timeline else 0.0
        for path, format in transcript_formats.items():
            text = retimed(spoken, lambda time: max(shortening(time + offset) - start, 0.0), format, output)
            file = stack.enter_context(_open_text(path, settings))
            file.write(text)
            file.flush()
        if container:
            _write_recording(recording, cuts, mute, output, container)
        else:
            with _open_text(output, settings) as file:
                if timeline:
                    file.write(edit_lists.edit_list(extension, recording, cuts, mute, timeline))
                else:
                    file.writelines(_labels(cuts, offset))
    files.remove_leftovers(output.parent, [output.name])
    _report(recording, cuts, skipped, mute, output)


def _check_outputs(outputs: Sequence[Path], inputs: Sequence[files.FilePath]) -> None:
    for number, path in enumerate(outputs):
        try:
            files.check_not_input(path, inputs, overwrite=False)
        except DisflError as error:
            # Cutting cannot be undone, so there is no --overwrite to suggest.
            raise DisflError(error.cause, "Choose another output.", path) from None
        if os.path.realpath(path) in map(os.path.realpath, outputs[:number]):
            raise DisflError("two outputs have this name", "Give each its own.", path)
        if os.path.isdir(path):
            raise DisflError("this is a folder", "Name a file in it.", path)


def _check_options(output: Path, padding: float, fps: float | None) -> None:
    extension, lists = output.suffix.lower(), [*edit_lists.WRITERS, _LABELS]
    if extension not in (*CONTAINERS, *lists):
        remedy = (
            f"For a recording, end it in: {', '.join(CONTAINERS)}. For a cut list: {', '.join(lists)}. "
            "For subtitles, add --new-transcript."
        )
        raise DisflError("the output's extension does not say what to write", remedy, output)
    if fps is not None and extension not in edit_lists.WRITERS:
        raise DisflError(f"--fps is only for {', '.join(edit_lists.WRITERS)}", "Leave it out.")
    if math.isnan(padding) or math.isnan(fps or 0):
        raise DisflError("--padding and --fps must be numbers", "Give one such as 0.2 or 25.")


def _labels(cuts: list[Cut], offset: float) -> Iterator[str]:
    return (label_line(max(each.start - offset, 0.0), each.end - offset, each.label) for each in cuts)


def _picture_grid(recording: Recording) -> Grid | None:
    """Cutting whole frames keeps a steady picture steady, and exactly in step with the sound."""
    picture = next(iter(recording.pictures), None)
    if picture and picture.steady and picture.rate >= FINE_RATE:
        return Grid(picture.start, picture.rate)
    return None


@contextmanager
def _progress(doing: str, seconds: float) -> Iterator[Callable[[float], None]]:
    """A progress bar, and the function that is told what time has been reached."""
    with progress_bar(doing, seconds) as advance:
        shown = 0.0

        def reached(time: float) -> None:
            nonlocal shown
            if time > shown + seconds / 1000:
                advance(time - shown)
                shown = time

        yield reached


@contextmanager
def _open_text(path: Path, settings: Settings) -> Iterator[TextIO]:
    """As for `clean`, a file with marks in it is set aside before it is replaced."""
    approve = setting_aside(path, partial(Cleaning(settings).endangers, in_place=False))
    with files.open_output(path, approve) as file:
        yield file


def _write_recording(
    recording: Recording, cuts: list[Cut], mute: bool, output: Path, kind: Container
) -> None:
    seconds = recording.duration if mute else Shortening(cuts)(recording.duration)
    # FFmpeg seeks in the unfinished file and reads it back, so it is given its name.
    with files.open_output(output) as unfinished, _progress("Writing", seconds) as reached:
        if not cuts and is_like_source(recording, kind):
            shutil.copyfile(recording.path, unfinished.name)
            return
        try:
            render(recording, cuts, mute, unfinished.name, kind, reached)
        except av.FFmpegError as error:
            if isinstance(error, OSError):
                raise
            cause = f"{recording.path} cannot be written in this format: {str(error.strerror).lower()}"
            raise DisflError(cause, "Try .mkv or .wav, which hold the most.", output) from None


def _report(
    recording: Recording, cuts: list[Cut], skipped: Counter[Reason], mute: bool, output: Path
) -> None:
    for fault in sorted(recording.faults):
        tell(f"{recording.path}: warning: {fault}.")
    for reason, why in _REASONS.items():
        if skipped[reason]:
            tell(f"skipped {_counted(skipped[reason])} {why}.")
    if cuts:
        seconds = f"{Shortening(cuts).removed[-1]:.2f} s of {clock(recording.duration)}"
        tell(f"{_counted(len(cuts))} {'muted' if mute else 'removed'} {seconds}, in {output}")
    else:
        tell(f"nothing to cut, so {output} keeps everything")


def _counted(cuts: int) -> str:
    return f"{cuts} cut{'s' * (cuts != 1)}"
