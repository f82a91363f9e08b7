"""`disfl clean`: its options, and the settings that they make."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disfl.cli import lattice, options
from disfl.errors import DisflError
from disfl.system.process import use_one_thread

if TYPE_CHECKING:
    from disfl.lattice.settings import JointSettings


class ScriptName(StrEnum):
    simplified = "simplified"
    traditional = "traditional"


def clean(
    inputs: options.Inputs = None,
    output: options.OutputFileOrFolder = None,
    to: Annotated[
        str | None,
        typer.Option(
            "--to",
            metavar="FORMAT",
            help="text, jsonl, ctm, srt, vtt or cuts. Default: by the output's extension, or as it came in.",
        ),
    ] = None,
    source_format: options.From = None,
    model: options.Model = None,
    level: options.Level = options.LevelName.default,
    threshold: options.Threshold = None,
    protect: options.Protect = None,
    fillers: options.Fillers = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show on standard error why each word went.")
    ] = False,
    encoding: options.Encoding = None,
    column: options.Column = None,
    tiers: options.Tiers = None,
    overwrite: options.Overwrite = False,
    jobs: Annotated[
        int,
        typer.Option(
            "--jobs", "-j", metavar="N", min=0, help="Files to clean at once; 0 is one for each core."
        ),
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    redo: Annotated[
        bool,
        typer.Option("--redo", help="Also clean the files that an earlier run into this folder finished."),
    ] = False,
    symbols: lattice.Symbols = None,
    frame_shift: lattice.FrameShift = None,
    weights: lattice.Weights = None,
    acoustic_scale: lattice.AcousticScale = None,
    lm_scale: lattice.LmScale = None,
    word_penalty: lattice.WordPenalty = None,
    posterior_scale: lattice.PosteriorScale = None,
    lm: lattice.Lm = None,
    lm_share: lattice.LmShare = None,
    cleaned_lm: lattice.CleanedLm = None,
    rule: lattice.Rule = None,
    nbest: lattice.NBest = None,
    beam: lattice.Beam = None,
    lexicon: Annotated[
        Path | None,
        typer.Option(
            "--lexicon", metavar="FILE", help="More Mandarin words for pinyin and syllables, one a line."
        ),
    ] = None,
    script: Annotated[
        ScriptName | None,
        typer.Option(
            "--script", help="The characters that pinyin and syllables become. Default: simplified."
        ),
    ] = None,
) -> None:
    """Remove the disfluencies from transcripts, subtitles, lattices or pinyin.

    A transcript comes back in its own format, and a lattice as text. The format, the encoding and the
    language are recognised from the content.

    \b
      echo "Um, I I think we should leave." | disfl clean
      disfl clean talk.json -o talk.srt
      disfl clean transcripts/ -o cleaned/ --jobs 4
    """
    from disfl.cli import delivery
    from disfl.formats import ReadOptions
    from disfl.pipeline import Settings

    use_one_thread()
    pinyin = (source_format or "").lower() == "pinyin"
    settings = Settings(
        model=model,
        level=level.value,
        threshold=threshold,
        protect=tuple(protect or ()),
        fillers=tuple(fillers or ()),
        read=ReadOptions("text" if pinyin else source_format, encoding, column, tuple(tiers or ())),
        pinyin=pinyin,
        to=_output_format(to),
        symbols=str(symbols) if symbols else None,
        frame_shift=frame_shift,
        joint=_joint_settings(
            weights=weights,
            acoustic_scale=acoustic_scale,
            lm_scale=lm_scale,
            word_penalty=word_penalty,
            posterior_scale=posterior_scale,
            lm=lm,
            lm_share=lm_share,
            cleaned_lm=cleaned_lm,
            rule=rule,
            nbest=nbest,
            beam=beam,
            lexicon=lexicon,
            script=script,
        ),
    )
    inputs = inputs or ["-"]
    delivery.check_settings(settings)
    if output is not None and delivery.is_folder(output, inputs):
        if explain:
            raise DisflError(
                "--explain needs a single output", "For a folder, --to jsonl keeps the evidence."
            )
        complete = delivery.to_folder(inputs, Path(output), settings, overwrite, jobs, scheduler, redo)
    elif scheduler is not None:
        raise DisflError("--scheduler needs an output folder", "Add -o FOLDER/, which the workers can reach.")
    else:
        if jobs != 1:
            delivery.tell("--jobs takes effect only with an output folder (-o FOLDER/).")
        complete = delivery.to_stream(inputs, output, settings, overwrite, explain)
    if not complete:
        raise typer.Exit(2)


def _output_format(to: str | None) -> str | None:
    from disfl.formats import FORMATS, export, format_name

    if to is not None and format_name(to) not in (*FORMATS, *export.WRITERS):
        choices = ", ".join(export.WRITERS)
        raise DisflError(
            f"there is no format named {to!r}", f"Give --to one of: {choices}; or the input's own."
        )
    return to and format_name(to)


def _joint_settings(**flags: Any) -> "JointSettings | None":
    """None without lattice flags, which spares plain text the import of the lattice code."""
    return lattice.joint_settings(**flags) if any(flag is not None for flag in flags.values()) else None
