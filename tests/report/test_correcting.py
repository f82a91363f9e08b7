"""The page as a place to correct marks, and the files that it saves."""

import json
import random
import wave
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from disfl import Result, Utterance
from disfl.cli import app
from disfl.formats.annotated import jsonl
from disfl.report import foresight
from disfl.report.html import render
from tests.formats.annotated.speech import FLIGHT, MANDARIN, at_random, said, timed
from tests.report.browser import button, word
from tests.report.test_foresight import SENTENCES

TALK = said(
    FLIGHT, "Bob: On Monday, no, on Friday, like, we leave.", MANDARIN, "Bob: It is [ very + very ] good."
)
TIMED = [replace(timed(result, 8.0 * number), id=f"u{number}") for number, result in enumerate(TALK)]


def disfl(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def read(path):
    return jsonl.parse(path.read_text("utf-8"))


def silence(path, seconds):
    with wave.open(str(path), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(16000 * seconds))
    return path


@pytest.fixture
def page(report):
    report.open(render(TIMED, title="talk.vtt"))
    return report


def line(page, row):
    text, exact = page.lines()[row]
    assert exact
    return text


def test_the_whole_loop(report, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = ["We go on Monday, no, on Friday, um, at ten.", "Uh, I I see.", "That is fine."]
    segments = [
        {
            "speaker": "AB"[number % 2],
            "start": 6.0 * number,
            "end": 6.0 * number + 5,
            "text": text,
            "words": [
                {
                    "word": each,
                    "start": 6 * number + i / 2,
                    "end": 6 * number + i / 2 + 0.4,
                    "probability": 0.9,
                }
                for i, each in enumerate(text.split())
            ],
        }
        for number, text in enumerate(said)
    ]
    Path("talk.json").write_text(json.dumps({"segments": segments}))
    disfl("annotate", "talk.json", "--level", "fillers", "-o", "report.html")
    report.tab.goto((tmp_path / "report.html").as_uri())
    report.drag(word(0, 2), word(0, 3))
    report.press("e", "ArrowRight", "t", "Enter", "ArrowRight", "e", "Enter")
    shown = ["We go on Friday at ten.", "I see.", "That is fine."]
    assert [text for text, _ in report.lines()] == shown
    everything, gold = report.save(), report.save("Control+Shift+S")
    assert (everything.name, gold.name) == ("talk.corrected.jsonl", "talk.checked.jsonl")

    assert [json.loads(each)["text"] for each in disfl("clean", everything).splitlines()] == shown
    assert disfl("annotate", gold, "--to", "brackets").splitlines() == [
        "A: We go [ on Monday, + {no,} on Friday, ] {um,} at ten.",
        "B: {Uh,} [ I + I ] see.",
    ]

    def facts(result):
        words = [(t.text, t.char_start, t.start, t.end, t.confidence) for t in result.tokens]
        return result.id, result.speaker, result.start, result.end, result.verbatim, words

    before = jsonl.parse(disfl("annotate", "talk.json", "--level", "fillers", "--to", "jsonl"))
    assert list(map(facts, read(everything))) == list(map(facts, before))
    assert read(everything)[0].interruption_points[0].time == 1.9

    Path("system.jsonl").write_text(jsonl.format_results(before[:2]))
    scores = json.loads(disfl("evaluate", gold, "--system", "system.jsonl", "--json", "--resamples", 0))
    assert scores["edit_words"]["recall"]["value"] == 0
    disfl("train", gold, "--dev", gold, "--iterations", 3, "-o", "mine.disfl")
    assert Path("mine.disfl").stat().st_size

    disfl("annotate", everything, "-o", "again.html")
    report.tab.goto((tmp_path / "again.html").as_uri())
    assert report.texts("#checked, #corrected") == ["0", "2 of 3"]
    assert report.lines() == [[text, True] for text in shown]
    assert report.save().name == "talk.corrected.jsonl"


def test_cut_goes_by_the_saved_corrections(page, tmp_path):
    pytest.importorskip("av", reason="needs the media extra")
    page.click(word(3, 2), times=2)
    page.drag(word(1, 0), word(1, 2))
    page.press("e")
    recording, tidy, words = (
        silence(tmp_path / "talk.wav", 30),
        tmp_path / "tidy.wav",
        tmp_path / "tidy.jsonl",
    )
    disfl("cut", recording, page.save(), "-o", tidy, "--new-transcript", words)
    assert [(each.id, each.speaker, each.text) for each in read(words)] == [
        (each.id, each.speaker, text) for each, (text, _) in zip(TIMED, page.lines(), strict=True)
    ]
    with wave.open(str(tidy)) as sound:
        # Each word takes half a second.
        assert sound.getnframes() / 8000 == pytest.approx(30 - len(page.texts(".cut")) / 2, abs=0.3)


def test_any_corrections_are_read_back_as_the_page_shows_them(report):
    chance = random.Random(1)
    report.open(render([at_random(Utterance(text), chance) for text in SENTENCES * 4]))
    report.click(word(0, 0))
    moves = [("ArrowRight", False), ("ArrowRight", True), *((key, False) for key in "eeekkftrmii")]
    keys = [key for _ in SENTENCES * 4 for key in [*chance.choices(moves, k=9), ("Enter", False)]]
    report.evaluate(
        "keys => keys.forEach(([key, shiftKey]) => document.activeElement.dispatchEvent("
        "new KeyboardEvent('keydown', {key, shiftKey, bubbles: true})))",
        [list(key) for key in keys],
    )
    path = report.save()
    cleaned = jsonl.parse(disfl("clean", path))
    assert report.points() == [[point.after for point in each.interruption_points] for each in cleaned]
    assert report.texts(".cut") == [token.text for each in cleaned for token in each.tokens if token.deleted]
    lines = report.lines()
    for (text, exact), result in zip(lines, cleaned, strict=True):
        letters = [[c for c in each.lower() if c.isalnum()] for each in (text, result.text)]
        assert text == result.text if exact else letters[0] == letters[1]
    assert len(report.texts(".corrected")) > 0.8 * len(lines)
    assert 0.2 < sum(exact for _, exact in lines) / len(lines) < 1


def test_a_cut_that_was_not_foreseen_says_so(report, monkeypatch):
    monkeypatch.setattr(foresight, "_MOST_TRIES", 0)
    report.open(render(said("We go, {um,} to the the shop. So we left.")))
    report.click(word(0, 4), times=2)
    assert report.lines() == [["We go to the shop. So we left.", True]]
    report.click(word(0, 7), times=2)
    assert report.lines() == [["We go to the shop. We left.", False]]
    assert "≈" in report.status


def test_what_is_not_corrected_is_saved_whole(report):
    (marker,) = said("{D well} go\u2028on 👍 now")
    aggressive = replace(
        marker, text="go", tokens=(replace(marker.tokens[0], deleted=True), *marker.tokens[1:])
    )
    results = [*TIMED, aggressive, Result("…", "…")]
    report.open(render(results))
    report.click(word(0, 2))
    report.press("e", "k", "c", *["ArrowDown"] * 5, "e", "i", "c")
    path = report.save()
    assert read(path) == results
    assert len(path.read_text("utf-8").splitlines()) == len(results)
    assert jsonl.parse_checked(path.read_text("utf-8")) == [True, False, False, False, False, True]


def test_the_mouse(page):
    page.drag(word(1, 1), word(1, 0))
    assert page.selected == "On Monday"
    page.click(button("edit"))
    assert (line(page, 1), page.points()[1]) == ("No, on Friday, like, we leave.", [1])
    page.click(word(3, 2), times=2)
    assert line(page, 3) == "It is very very good."
    page.choose("#pen", "filler")
    page.click(word(1, 5))
    assert page.texts("article:nth-child(2) .filler") == ["like"]
    page.choose("#pen", "point")
    page.click(word(1, 0))
    assert page.points()[1] == [0, 1]
    page.click("article:nth-child(2) .point")
    assert page.points()[1] == [1]
    page.click("article:nth-child(2) .point")
    assert page.points()[1] == [1] and "always ends" in page.status
    page.click("article:nth-child(3) .check")
    assert page.texts("#corrected, #checked") == ["2", "1 of 4"]


def test_mandarin_by_keyboard_alone(page):
    page.press("/")
    page.tab.keyboard.insert_text("北京")
    page.press("Enter", "n")
    assert page.selected == "呃"
    page.press("n", "Shift+ArrowRight", "Shift+ArrowRight")
    assert page.selected == "北 京 不 对"
    page.press("k")
    assert line(page, 2) == "我想去北京不对上海。"
    page.press("Shift+N", "Shift+N")
    assert "“我”: edit (repetition)" in page.status
    # What a browser reports for the K key while an input method is on.
    page.tab.dispatch_event("main", "keydown", {"key": "Process", "code": "KeyK"})
    assert line(page, 2) == "我我想去北京不对上海。"
    page.press("?")
    assert "Label as editing term" in page.texts("#help")[0]
    page.press("e", "Escape")
    assert (page.texts("#help"), page.points()[2]) == ([], [])


def test_tab_reaches_the_words_and_leaves_them(page):
    page.tab.focus("#probabilities")
    page.press("Tab")
    assert page.selected == "I"
    page.press("End", "Tab", "Tab", "Enter")
    assert line(page, 0) == "I want a flight to Denver on."


def test_undo_and_redo(page):
    states = [(page.lines(), page.points(), page.texts("#checked, #deleted"))]
    page.click(word(0, 0))
    for keys in (["k"], ["Enter"], ["Shift+ArrowRight", "i"]):
        page.press(*keys)
        states.append((page.lines(), page.points(), page.texts("#checked, #deleted")))
    for key, expected in [
        *(("Control+z", s) for s in states[-2::-1]),
        *(("Control+y", s) for s in states[1:]),
    ]:
        page.press(key)
        assert (page.lines(), page.points(), page.texts("#checked, #deleted")) == expected
    assert page.selected == "On Monday"
    page.press("Control+z", "f", "Control+Shift+Z")
    assert page.status == "There is nothing to redo."


def test_work_outlasts_a_reload_and_is_not_lost_without_a_question(page):
    page.tab.reload()
    page.click(word(3, 2))
    page.press("k", "c")
    assert page.questions == []
    page.tab.reload()
    assert page.questions == ["beforeunload"]
    assert (line(page, 3), page.texts("#checked")) == ("It is very very good.", ["1 of 4"])
    assert "very" not in page.evaluate("JSON.stringify(localStorage)")

    page.agrees = False
    page.click(button("discard"))
    assert page.texts("#corrected") == ["1"]
    page.agrees = True
    page.click(button("discard"))
    assert page.texts("#corrected, #checked") == ["0", "0 of 4"]
    page.press("Control+z")
    page.save()
    page.questions.clear()
    page.tab.reload()
    assert (page.questions, page.texts("#corrected, #saved")) == ([], ["1", "Saved"])
    page.open(render(TIMED[::-1], title="talk.vtt"))
    assert page.texts("#corrected") == ["0"]


def test_saving_only_the_checked_leaves_the_rest_unsaved(page):
    page.press("Control+Shift+S")
    assert page.status == "No utterance is checked yet."
    page.click(word(0, 0))
    page.press("Enter", "e")
    assert read(page.save("Control+Shift+S")) == TIMED[:1]
    assert "left out: 1 utterance." in page.status and page.texts("#saved")[0].startswith("Not saved")


def test_a_browser_that_keeps_nothing_says_so(page):
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new DOMException('full') } }")
    page.click(word(3, 2), times=2)
    assert "save now" in page.texts("#saved.warning")[0]


def test_two_tabs_do_not_overwrite_each_other(page):
    with page.tab.context.new_page() as other:
        other.goto(page.tab.url)
        other.dblclick(word(3, 2))
        page.tab.wait_for_selector(".corrected")
    page.click(word(0, 0), times=2)
    page.tab.reload()
    assert page.texts("#corrected") == ["2"]


def test_filters_and_the_slider_leave_the_work_alone(page):
    page.choose("#show", "unchecked")
    page.choose("#threshold", "0.01")
    page.click(word(0, 0))
    page.press("c")
    assert len(page.texts(".said")) == 4
    page.press("u")
    assert (len(page.texts(".said")), page.selected) == (3, "On")
    assert read(page.save()) == TIMED


def test_playing(page, tmp_path):
    def heard(*keys):
        """The time at which playing began and stopped, and the words that lit up."""
        page.evaluate("""() => {
            const sound = document.querySelector('audio'), words = new Set();
            new MutationObserver(changes => changes.forEach(({target}) => words.add(target.textContent)))
                .observe(document.body, {subtree: true, attributeFilter: ['data-heard']});
            window.heard = new Promise(done => sound.onpause = () => done(
                [sound.played.start(0), sound.currentTime, [...words]]
            ));
        }""")
        page.press(*keys)
        return page.evaluate("heard")

    def open_recording(path, message):
        with page.tab.expect_file_chooser() as asked:
            page.press("o")
        asked.value.set_files(path)
        page.tab.wait_for_selector(f"#status:has-text('{message}')")

    page.click(word(3, 4))
    page.press("p")
    assert "Open the recording first" in page.status
    (tmp_path / "notes.wav").write_text("no sound")
    open_recording(tmp_path / "notes.wav", "cannot play notes.wav")
    open_recording(silence(tmp_path / "short.wav", 2), "ends before the transcript")
    open_recording(silence(tmp_path / "talk.wav", 40), "Opened talk.wav")
    start, end, words = heard("p")
    assert start == pytest.approx(25.95, abs=0.01) and 26.5 <= end < 30 and "good" in words
    page.choose("#speed", "1.5")
    start, end, words = heard("Space")
    assert start == pytest.approx(23.95, abs=0.01) and 26.5 <= end < 30 and "very" in words


def test_a_long_file(report, monkeypatch):
    monkeypatch.setattr(foresight, "_MOST_TRIES", 0)
    monologue = said("so we went there and " * 200)
    report.open(render(monologue + TALK * 250))
    report.click(word(0, 1))
    _, above = report.place("[data-selected]")
    report.press("ArrowDown")
    assert 20 < report.place("[data-selected]")[1] - above < 40
    report.press("End", *["ArrowDown"] * 5, "m")
    _, y = report.place("[data-selected]")
    assert report.place("#controls")[1] < y < report.tab.locator("#tools").bounding_box()["y"]
    assert report.texts("#corrected, #checked") == ["1", "0 of 1,001"]
