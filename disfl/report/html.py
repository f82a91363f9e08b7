"""One self-contained page, to read marks and correct them. The transcript is never taken for markup."""

import json
from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template

from disfl.errors import DisflError
from disfl.formats.annotated import jsonl
from disfl.language.detect import latin_model
from disfl.language.scripts import LATIN_LANGUAGE, language_of_tokens
from disfl.report import foresight
from disfl.report.explanation import Finding, clock, findings, reason
from disfl.scoring.detection import is_scored, score
from disfl.transcript import KINDS, Result, Token

_KINDS = (*KINDS, "filler", "editing_term", "fragment", "marker", "possible")
# The kind of an edit that is marked in the page is found only when the saved file is read.
_KIND_NAMES = {"editing_term": "editing term", "edit": "new edit"}
_SCRIPTS = ("marks.js", "rows.js", "view.js", "work.js", "cursor.js", "player.js", "commands.js", "input.js")
# The slider's lowest stop. A kept word below it never changes, so it needs no data of its own.
_LOWEST = 0.01


def render(
    results: Sequence[Result],
    gold: Sequence[Result] | None = None,
    title: str = "Disfluency report",
    threshold: float = 0.5,
    checked: Sequence[bool] | None = None,
) -> str:
    """The page. `threshold` is the one the results were made at, and `checked` has a value for each.

    `gold`, if given, labels the same tokens. The page then shows errors, and nothing can be corrected.
    """
    if not 0 <= threshold <= 1:
        raise DisflError(f"the threshold {threshold} is not a probability", "Give a number from 0 to 1.")
    if gold is not None:
        score(gold, results)  # refuses lists that are not parallel
    speakers = {name: number for number, name in enumerate(dict.fromkeys(r.speaker for r in results))}
    checked = checked or [False] * len(results)
    rows = [
        _row(
            number, result, None if gold is None else gold[number], speakers[result.speaker], checked[number]
        )
        for number, result in enumerate(results)
    ]
    records = list(map(jsonl.format_reviewed, results, checked)) if gold is None else []
    script = "\n".join(['"use strict";', *map(_asset, _SCRIPTS)])
    return Template(_asset("page.html")).substitute(
        title=escape(title),
        style=_asset("page.css"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        threshold=f"{min(max(threshold, _LOWEST), 1):.2f}",
        gold_only="" if gold is not None else " hidden",
        correcting_only="" if gold is None else " hidden",
        timed_only="" if any(map(_is_timed, results)) else " hidden",
        sources=_sources(results, records) if records else "",
        fingerprint=sha256("".join(records).encode("utf-8", "replace")).hexdigest()[:32],
        labels="".join(
            f'<button type="button" class="{label}" data-command="{label}">{label.replace("_", " ")}</button>'
            for label in foresight.LETTERS
        ),
        speakers_only="" if any(speakers) else " hidden",
        speakers="".join(
            f'<option value="{number}">{escape(name or "(unnamed)")}</option>'
            for name, number in speakers.items()
        ),
        kinds="".join(
            f'<label class="chip {kind}"><input type="checkbox" name="kind" value="{kind}" checked>'
            f'{_KIND_NAMES.get(kind, kind)} <output id="count-{kind}"></output></label>'
            for kind in (_KINDS if gold is not None else (*_KINDS, "edit"))
        ),
        rows="\n".join(rows),
    )


def _asset(name: str) -> str:
    return files("disfl.report").joinpath("page", name).read_text(encoding="utf-8")


def _sources(results: Sequence[Result], records: Sequence[str]) -> str:
    """A line of JSON for each utterance: its record, its plain gaps and its mended runs."""
    corrections, lines = foresight.likely_corrections(results), []
    for result, record in zip(results, records, strict=True):
        runs = json.dumps(
            foresight.mended_runs(result, corrections), ensure_ascii=False, separators=(",", ":")
        )
        lines.append(f'[{record},"{foresight.plain_gaps(result)}",{runs}]')
    # With no "<", nothing in it can end its element.
    return "\n".join(lines).replace("<", "\\u003c")


def _is_timed(result: Result) -> bool:
    return result.start is not None or any(token.start is not None for token in result.tokens)


def _row(number: int, result: Result, gold: Result | None, speaker: int, checked: bool) -> str:
    place = [result.id or f"#{number + 1}", *([] if result.start is None else [clock(result.start)])]
    who = f"<b>{escape(result.speaker)}</b>" if result.speaker else ""
    cleaned = f'<p class="cleaned">{escape(result.text)}</p>' if result.text != result.verbatim else ""
    language = language_of_tokens([token.text for token in result.tokens], 0.5)
    if language == LATIN_LANGUAGE:
        language = latin_model(result.verbatim, language)
    buttons = "" if gold is not None else _buttons(checked, _is_timed(result))
    return (
        f'<article data-speaker="{speaker}" data-words="{len(result.tokens)}">'
        f"<header>{who}<span>{escape(' · '.join(place))}</span></header>"
        f'<div lang="{language}"><p class="said">{_said(result, gold)}</p>{cleaned}</div>{buttons}</article>'
    )


def _buttons(checked: bool, timed: bool) -> str:
    """Keys do the same, so Tab need not stop at every row."""
    play = '<button class="play" tabindex="-1" aria-label="play"></button>' if timed else ""
    state = f'aria-label="checked" aria-pressed="{json.dumps(checked)}"'
    return f'<footer>{play}<button class="check" tabindex="-1" {state}></button></footer>'


def _said(result: Result, gold: Result | None) -> str:
    found, expected = _by_token(result), _by_token(gold) if gold else {}
    points = {point.after: point.probability for point in result.interruption_points}
    parts, position = [], 0
    for index, token in enumerate(result.tokens):
        parts.append(escape(result.verbatim[position : token.char_start]))
        text = escape(result.verbatim[token.char_start : token.char_end])
        parts.append(_word(text, token, found.get(index), expected.get(index)))
        if index in points:
            parts.append(f'<i class="point" title="interruption point, probability {points[index]:.2f}"></i>')
        position = token.char_end
    return "".join(parts) + escape(result.verbatim[position:])


def _by_token(result: Result) -> dict[int, Finding]:
    return {index: f for f in findings(result) for index in range(f.token_start, f.token_end)}


def _word(text: str, token: Token, found: Finding | None, expected: Finding | None) -> str:
    gold_kind = expected.kind if expected and expected.label == "edit" else None
    if found is None and gold_kind is None and token.probability < _LOWEST:
        return f"<span>{text}</span>"
    kind = found.kind if found else "possible"
    # Every word of a finding repeats its reason, so a very long repair is cut short.
    why = reason(found)[:200] if found else "kept"
    data = f'data-kind="{kind}" data-p="{token.probability:.4f}"'
    data += f' data-gold="{gold_kind}"' if gold_kind else ""
    data += "" if is_scored(token) else " data-unscored"
    classes = f"word {kind}{' cut' if token.deleted else ''}"
    return f'<span class="{classes}" {data} data-why="{escape(why)}">{text}</span>'
