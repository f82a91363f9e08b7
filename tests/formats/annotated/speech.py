"""Labelled speech for the tests of formats, so that none of them waits for a model or depends on one."""

from dataclasses import replace
from pathlib import Path

from hypothesis import strategies as st

from disfl import formats
from disfl.editing.edits import build_edits
from disfl.editing.marked_words import spelt_words, to_result
from disfl.formats import ReadOptions
from disfl.formats.annotated import brackets, placed_labels
from disfl.language.scripts import language_of
from disfl.pipeline.annotating import Labelled, marked_file
from disfl.transcript import Result, Utterance

CASES = Path(__file__).parent / "cases"
FLIGHT = "Ann: [ I + I ] want a flight [ to Boston, + {uh} {I mean} to Denver ] on Friday."
MANDARIN = "小明: [我+我]想{呃}去[北京+{不对}上海]。"


def said(*lines):
    return brackets.parse("\n".join(lines), "test")


def timed(result, start=0.0):
    """Each token takes half a second."""
    tokens = tuple(
        replace(t, start=start + i / 2, end=start + i / 2 + 0.5) for i, t in enumerate(result.tokens)
    )
    points = tuple(replace(point, time=tokens[point.after].end) for point in result.interruption_points)
    return replace(result, tokens=tokens, interruption_points=points, start=start, end=tokens[-1].end)


def by_rule(utterance: Utterance, delete=True):
    """Finds fillers, fragments and one word said twice."""
    code = language_of(utterance.text)
    _, spans = placed_labels.split_words(utterance.text)
    words = spelt_words(utterance.text, code, spans)
    placed_labels.lend_times(utterance.tokens, words, spans)
    for word, following in zip(words, [*words[1:], None], strict=False):
        if not delete:
            word.label = "keep"
        elif following and word.label == "keep" and word.text.lower() == following.text.lower():
            word.label, word.point = "edit", True
    result = to_result(words, utterance.id, utterance.speaker) if words else Result("", "")
    text = result.text if any(token.deleted for token in result.tokens) else utterance.text
    return replace(result, verbatim=utterance.text, text=text, start=utterance.start, end=utterance.end)


def case(name):
    return (CASES / name).read_text(encoding="utf-8")


def at_random(utterance: Utterance, chance):
    """Any labels at all, as a model might give."""
    words, spans = placed_labels.split_words(utterance.text)
    placed_labels.lend_times(utterance.tokens, words, spans)
    for word in words:
        word.label = chance.choice(
            ["keep"] * 5 + ["edit"] * 3 + ["filler", "fragment", "editing_term", "marker"]
        )
    result = to_result(words, utterance.id, utterance.speaker) if words else Result("", "")
    text = result.text if any(token.deleted for token in result.tokens) else utterance.text
    return replace(result, verbatim=utterance.text, text=text, start=utterance.start, end=utterance.end)


def cleaned(text, delete=True, **options):
    document = formats.parse(text, "test", ReadOptions(**options))
    return document.render([by_rule(utterance, delete) for utterance in document.utterances])


def labelled(text, **options):
    read = ReadOptions(**options)
    document = formats.parse(text, "test", read)
    return Labelled("test", text, document.format, read, list(map(by_rule, document.utterances)), document)


def marked(text, **options):
    source = labelled(text, **options)
    return marked_file(source, source.format)


def labels(results):
    return [(token.text, token.label) for result in results for token in result.tokens]


def points(results):
    """Each interruption point, as the number of tokens before it."""
    found, before = [], 0
    for result in results:
        found += [before + point.after for point in result.interruption_points]
        before += len(result.tokens)
    return found


@st.composite
def results(draw):
    """Speech with any labels, in one script, with or without times."""
    english = draw(st.booleans())
    vocabulary = ["I", "go", "it's", "to", "25", "café", "well-known"] if english else list("我想去北京")
    gaps = [" ", " ", ", ", ". ", "? ", ' "', " + ", " & ", " < ", ": "] if english else ["", "", "，", "。"]
    made = []
    for number in range(draw(st.integers(1, 3))):
        text = "".join(
            draw(st.sampled_from(vocabulary)) + draw(st.sampled_from(gaps))
            for _ in range(draw(st.integers(1, 8)))
        ).strip()
        words, _ = placed_labels.split_words(text)
        for word in words:
            word.label = draw(st.sampled_from(["keep", "keep", "edit", "filler", "editing_term", "marker"]))
        result = to_result(words, speaker=draw(st.sampled_from([None, "Ann", 'B "&" <b>'])))
        edits, interruptions = build_edits(result.verbatim, result.tokens)
        result = replace(result, edits=edits, interruption_points=interruptions)
        made.append(
            timed(result, 10.0 * number) if draw(st.booleans()) else replace(result, start=10.0 * number)
        )
    return made


@st.composite
def damaged(draw, text):
    """The text with a few stretches cut out, repeated or replaced."""
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        end = min(start + draw(st.integers(0, 30)), len(text))
        pieces = ["", text[start:end] * 2, *'"<>[]{}\n\t-.0&+\x15', "9" * 30, "1e999", "null", "²"]
        text = text[:start] + draw(st.sampled_from(pieces) | st.text(max_size=4)) + text[end:]
    return text
