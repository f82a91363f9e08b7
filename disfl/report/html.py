"""One self-contained page. The transcript is written here, escaped; the script only switches classes."""

from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template

from disfl.errors import DisflError
from disfl.language.scripts import language_of_tokens
from disfl.report.explanation import Finding, clock, findings, reason
from disfl.scoring.detection import is_scored, score
from disfl.transcript import KINDS, Result, Token

_KINDS = (*KINDS, "filler", "editing_term", "fragment", "marker", "possible")
# The slider's lowest stop. A kept word below it never changes, so it needs no element of its own.
_LOWEST = 0.01


def render(
    results: Sequence[Result],
    gold: Sequence[Result] | None = None,
    title: str = "Disfluency report",
    threshold: float = 0.5,
) -> str:
    """The page. `gold`, if given, labels the same tokens; `threshold` is the one the results were made at."""
    if not 0 <= threshold <= 1:
        raise DisflError(f"the threshold {threshold} is not a probability", "Give a number from 0 to 1.")
    if gold is not None:
        score(gold, results)  # refuses lists that are not parallel
    speakers = {name: number for number, name in enumerate(dict.fromkeys(r.speaker for r in results))}
    rows = [
        _row(number, result, None if gold is None else gold[number], speakers[result.speaker])
        for number, result in enumerate(results)
    ]
    script = _asset("page.js")
    return Template(_asset("page.html")).substitute(
        title=escape(title),
        style=_asset("page.css"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        threshold=f"{min(max(threshold, _LOWEST), 1):.2f}",
        gold_only="" if gold is not None else " hidden",
        speakers_only="" if any(speakers) else " hidden",
        speakers="".join(
            f'<option value="{number}">{escape(name or "(unnamed)")}</option>'
            for name, number in speakers.items()
        ),
        kinds="".join(
            f'<label class="chip {kind}"><input type="checkbox" name="kind" value="{kind}" checked>'
            f'{kind.replace("_", " ")} <output id="count-{kind}"></output></label>'
            for kind in _KINDS
        ),
        rows="\n".join(rows),
    )


def _asset(name: str) -> str:
    return files("disfl.report").joinpath(name).read_text(encoding="utf-8")


def _row(number: int, result: Result, gold: Result | None, speaker: int) -> str:
    place = [result.id or f"#{number + 1}", *([] if result.start is None else [clock(result.start)])]
    who = f"<b>{escape(result.speaker)}</b>" if result.speaker else ""
    cleaned = f'<p class="cleaned">{escape(result.text)}</p>' if result.text != result.verbatim else ""
    language = language_of_tokens([token.text for token in result.tokens], 0.5)
    return (
        f'<article data-speaker="{speaker}" data-words="{len(result.tokens)}">'
        f"<header>{who}<span>{escape(' · '.join(place))}</span></header>"
        f'<div lang="{language}"><p class="said">{_said(result, gold)}</p>{cleaned}</div></article>'
    )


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
        return text
    kind = found.kind if found else "possible"
    # Every word of a finding repeats its reason, so a very long repair is cut short.
    why = reason(found)[:200] if found else "kept"
    data = f'data-kind="{kind}" data-p="{token.probability:.4f}"'
    data += f' data-gold="{gold_kind}"' if gold_kind else ""
    data += "" if is_scored(token) else " data-unscored"
    classes = f"word {kind}{' cut' if token.deleted else ''}"
    return f'<span class="{classes}" {data} data-why="{escape(why)}">{text}</span>'
