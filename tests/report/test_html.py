from dataclasses import replace

import pytest

from disfl import DisflError
from disfl.formats.annotated import jsonl
from disfl.report.html import render
from disfl.scoring.detection import score
from tests.formats.annotated.speech import MANDARIN, said


def believed(line, *probabilities):
    (result,) = said(line)
    pairs = zip(result.tokens, probabilities, strict=True)
    return replace(result, tokens=tuple(replace(token, probability=p) for token, p in pairs))


SYSTEM = [
    believed("Ann: [ we + we ] {uh} left", 0.95, 0, 1, 0),
    believed("Bob: on Monday on Friday", 0.3, 0.3, 0, 0),
    believed("Bob: [ very + very ] good", 0.55, 0, 0),
]
GOLD = said("Ann: [ we + we ] {uh} left", "Bob: [ on Monday + on Friday ]", "Bob: very very good")


@pytest.fixture
def page(report):
    report.open(render(SYSTEM, GOLD))
    return report


def test_it_opens_with_the_results_and_the_scorers_figures(page):
    assert page.texts(".cut") == ["we", "uh", "very"]
    assert (page.texts(".said .miss"), page.texts(".said .false-alarm")) == (["on", "Monday"], ["very"])
    assert page.texts("#f1") == [f"{100 * score(GOLD, SYSTEM).words.f1:.1f}"]
    assert len(page.texts(".said .point")) == 2
    styles = "[...document.querySelectorAll('.cut')].map(e => getComputedStyle(e))"
    assert page.evaluate(f"{styles}.map(s => s.textDecorationLine)") == ["line-through"] * 3
    repetition, filler, again = page.evaluate(f"{styles}.map(s => s.color)")
    assert repetition == again != filler


def test_the_slider_moves_deletions_and_scores(page):
    page.click("#threshold", across=0.75)
    assert page.texts(".cut") == ["we", "uh"]
    assert page.texts("#false-alarms, #misses") == ["2", "0"]
    assert page.texts(".cleaned") == ["we left"]
    page.click("#threshold", across=0.15)
    assert page.texts(".cut") == ["we", "uh", "on", "Monday", "very"]
    assert page.texts("#deleted, #misses, #recall") == ["5", "0", "100.0"]
    page.click("[type=reset]")
    assert page.texts("#threshold-value, .cut") == ["0.50", "we", "uh", "very"]


@pytest.mark.parametrize(
    ("control", "value", "first_words"),
    [
        ("#speaker", "1", ["on", "very"]),
        ("#show", "changed", ["we", "very"]),
        ("#show", "errors", ["on", "very"]),
        ("#show", "misses", ["on"]),
        ("#show", "false-alarms", ["very"]),
        ("#search", "FRIDAY", ["on"]),
        ("#search", "nowhere", []),
        ("#order", "doubt", ["very", "on", "we"]),
    ],
)
def test_filters(page, control, value, first_words):
    page.choose(control, value)
    assert [text.split()[0] for text in page.texts(".said")] == first_words
    assert bool(page.texts("#empty")) == (not first_words)


def test_kinds_filter(page):
    page.click(".chip.repetition")
    page.click(".chip.repair")
    assert page.texts(".said") == ["we we uh left"]
    assert page.texts(".muted") == ["we"]


def test_pointing_explains(page):
    page.tab.hover(".cut")
    assert page.texts("#tip") == ["edit (repetition), replaced by “we”\nprobability 0.95"]


def test_an_evaluation_cannot_be_corrected(page):
    page.click(".cut")
    page.press("k")
    assert page.texts(".cut") == ["we", "uh", "very"]
    assert page.texts("#tools, .check") == []


def test_mandarin_without_gold(report):
    report.open(render(said(MANDARIN)))
    assert "".join(report.texts("[lang=zh] .cut")) == "我呃北京不对"
    assert report.texts("#f1, .false-alarm") == []


def test_markup_stays_text_and_nothing_is_fetched(report):
    markup = '</p></script><script>document.title="ran"</script><img src="x.png"> $rows &amp;'
    (result,) = said(f"[ a + {markup} ]")
    result = replace(result, id=markup, speaker=markup)
    result = replace(
        result, edits=(replace(result.edits[0], repair=replace(result.edits[0].repair, text=markup)),)
    )
    report.open(render([result], title=markup))
    assert report.evaluate("[document.title, document.scripts.length, document.images.length]") == [
        markup,
        2,
        0,
    ]
    assert report.texts("h1, header b, .said") == [markup, markup, f"a {markup}"]
    report.click(".cut")
    report.press("k", "End", "Shift+Home")
    assert report.texts(".said") == [f"a {markup}"] and markup[:30] in report.status
    (saved,) = jsonl.parse(report.save().read_text("utf-8"))
    assert (saved.id, saved.speaker, saved.text) == (markup, markup, f"a {markup}")
    assert report.evaluate("[document.title, document.images.length]") == [markup, 0]
    assert len(report.requests) == 1


def test_an_hour_of_speech(report):
    report.open(render(SYSTEM * 1000, GOLD * 1000))
    report.choose("#threshold", "0.2")
    report.choose("#speaker", "1")
    assert report.texts("#words, #deleted") == ["7,000", "3,000"]


def test_gold_must_label_the_same_tokens():
    with pytest.raises(DisflError, match="gold has 2 utterances"):
        render(SYSTEM, GOLD[:2])
