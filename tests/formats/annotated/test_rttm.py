import random
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl import DisflError, formats
from disfl.editing.marked_words import annotated
from disfl.formats.annotated import rttm
from disfl.formats.annotations import read_annotated
from disfl.scoring import predict, score
from disfl.scoring.detection import is_scored
from disfl.scoring.evaluation import evaluate_labels
from disfl.system.files import read_text
from disfl.training.corpora import read_corpus
from tests.formats.annotated.speech import case

needs_sctk = pytest.mark.skipif(not shutil.which("sctk"), reason="needs NIST's sctk")

FLIGHT = """\
;; a comment
SPKR-INFO call 2 <NA> <NA> <NA> adult_female ann <NA>
SU     call 2 1.0 4.0  <NA>   statement ann <NA>
EDIT   call 2 1.0 1.0  <NA>   revision ann 0.9
LEXEME call 2 1.0 0.5  to     lex ann 0.75
LEXEME call 2 1.5 0.5  Boston lex ann <NA>
IP     call 2 2.0 <NA> <NA>   edit&filler ann 0.8
FILLER call 2 2.0 0.5  <NA>   filled_pause ann <NA>
LEXEME call 2 2.0 0.5  uh     fp ann <NA>
FILLER call 2 2.5 1.0  <NA>   explicit_editing_term ann <NA>
LEXEME call 2 2.5 0.5  I      lex ann <NA>
LEXEME call 2 3.0 0.5  mean   lex ann <NA>
LEXEME call 2 3.5 0.5  to     lex ann <NA>
LEXEME call 2 4.0* 1.0* Denver lex ann <NA> <NA>

SU     call 2 6.0 2.0  <NA>   statement ann <NA>
IP     call 2 6.0 <NA> <NA>   filler ann <NA>
FILLER call 2 6.0 0.5  <NA>   discourse_marker ann <NA>
LEXEME call 2 6.0 0.5  well   lex ann <NA>
LEXEME call 2 6.5 0.5  tha    frag ann <NA>
LEXEME call 2 7.0 1.0  thanks lex ann <NA> ;; polite
"""


def labels(result):
    return [token.label for token in result.tokens]


def marks(results):
    return [
        (
            [(token.text, token.label) for token in result.tokens],
            [point.after for point in result.interruption_points],
            [edit.kind for edit in result.edits],
        )
        for result in results
    ]


def test_reads_words_labels_points_and_kinds():
    first, second = rttm.parse(FLIGHT, "a.rttm")
    assert labels(first) == ["edit", "edit", "filler", "editing_term", "editing_term", "keep", "keep"]
    assert (first.text, first.id, first.speaker, first.end) == ("to Denver", "call:2:1", "ann", 5.0)
    assert [(edit.kind, edit.probability) for edit in first.edits] == [("repair", 0.9)]
    assert [(p.after, p.time, p.probability) for p in first.interruption_points] == [(1, 2.0, 0.8)]
    assert first.tokens[0].confidence == 0.75
    assert labels(second) == ["marker", "fragment", "keep"]
    assert second.interruption_points == ()


def test_round_trip_keeps_the_file_and_channel(tmp_path):
    results = rttm.parse(FLIGHT, "a.rttm")
    written = rttm.format_results(results)
    assert "EDIT call 2 1.000 1.000 <NA> revision ann 0.900\n" in written
    assert "IP call 2 2.000 <NA> <NA> edit&filler ann 0.800\n" in written
    (tmp_path / "no-extension").write_text(written)
    assert read_annotated(tmp_path / "no-extension") == results


def test_lines_may_come_in_any_order_and_without_a_speaker():
    lines = [re.sub(r"^((?:EDIT|IP).*) ann ", r"\1 <NA> ", line) for line in FLIGHT.splitlines()]
    assert rttm.parse("\n".join(reversed(lines)), "a") == rttm.parse(FLIGHT, "a")


def test_an_edit_leaves_another_speakers_words_alone():
    results = rttm.parse(FLIGHT + "LEXEME call 2 1.2 0.3 right lex bob <NA>\n", "a")
    assert [labels(result) for result in results if result.speaker == "bob"] == [["keep"]]


def test_mandarin_words_become_characters():
    (result,) = rttm.parse(
        "EDIT f 1 0 1 <NA> repetition a <NA>\nLEXEME f 1 0 1 我们 lex a <NA>\nLEXEME f 1 1 1 我们 lex a <NA>",
        "a",
    )
    assert (result.verbatim, result.text) == ("我们我们", "我们")
    assert [token.start for token in result.tokens] == [0, 0.5, 1, 1.5]


@pytest.mark.parametrize(
    "times",
    [
        None,
        [(1, 1)] * 4,
        [(1, 3), (1.5, 2), (2, 2.5), (2.2, 4)],
        [None, (5, 6), None, None],
        [(4, 5), (3, 4), (2, None), (1, 2)],
    ],
)
def test_missing_empty_overlapping_and_backward_times_lose_no_label(times):
    result = annotated(["I", "I", "um", "went"], ["edit", "keep", "filler", "keep"], times=times)
    assert marks(rttm.parse(rttm.format_results([result]), "a")) == marks([result])


def test_untimed_turns_keep_their_order_and_say_that_times_are_made_up():
    turns = [annotated([word], ["keep"], speaker=name) for word, name in [("a", "Dr Li"), ("b", "Al")] * 2]
    written = rttm.format_results(turns, recording="my talk")
    assert written.startswith(";; Words that had no times")
    assert "LEXEME my_talk 1 0.000 0.300 a lex Dr_Li <NA>" in written
    assert [result.text for result in rttm.parse(written, "a")] == list("abab")


def test_overlapping_speakers_get_a_channel_each():
    both = [annotated(["so"], ["keep"], times=[(0, 1)], speaker=name, id="00:00:01") for name in "AB"]
    assert [result.id for result in rttm.parse(rttm.format_results(both), "a")] == [
        "speech:1:1",
        "speech:2:1",
    ]


def test_empty_in_empty_out():
    assert rttm.parse(";; nothing\n", "a") == []
    assert rttm.format_results([annotated([], [])]) == ""


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("LEXEME call 2 9.0 0.5 cut", "6 fields"),
        ("WORD call 2 9.0 0.5 a lex ann <NA>", "not an RTTM type"),
        ("LEXEME call 2 nan 0.5 a lex ann <NA>", "'nan' is not a time"),
        ("LEXEME call 2 9.0 -0.5 a lex ann <NA>", "'-0.5' is not a time"),
        ("EDIT call 2 <NA> 0.5 <NA> restart ann <NA>", "no start time"),
    ],
)
def test_a_bad_line_is_named(line, cause):
    with pytest.raises(DisflError, match=f"a.rttm, line 22: .*{cause}"):
        rttm.parse(FLIGHT + line, "a.rttm")


def test_speaker_turns_alone_are_refused():
    with pytest.raises(DisflError, match="LEXEME"):
        rttm.parse("SPEAKER f 1 0 1 <NA> <NA> a <NA> <NA>", "a")


def test_speech_is_not_taken_for_rttm():
    assert formats.recognise(FLIGHT) == "rttm"
    assert formats.recognise("Speaker one said that we should edit it\n") == "text"


@given(
    st.lists(st.tuples(st.integers(0, 400), st.sampled_from(["<NA>", "0", "1e400", "我-", "IP"]) | st.text()))
)
def test_damage_gives_a_result_or_a_clear_error(changes):
    pieces = re.split(r"(\s+)", FLIGHT)
    for place, text in changes[:3]:
        pieces[place % len(pieces)] = text
    try:
        results = rttm.parse("".join(pieces), "a")
    except DisflError as error:
        assert error.path == "a"
    else:
        assert all(r.verbatim[t.char_start : t.char_end] == t.text for r in results for t in r.tokens)


def test_every_sample_reads_and_round_trips(samples):
    paths = sorted((samples / "rttm").glob("*.rttm"))
    assert paths
    for path in paths:
        results = read_annotated(path)
        assert sum(len(result.tokens) for result in results) == read_text(path).count("\nLEXEME")
        assert sorted(marks(rttm.parse(rttm.format_results(results), path))) == sorted(marks(results))


def as_we_score(text):
    """md-eval also counts the IP of each filler."""
    return re.sub(r"(?m)^IP .* filler .*\n", "", text)


def comparable(gold, system):
    """The pairs whose EDIT lines hold only edit words. md-eval counts a pause or a fragment in one too."""

    def is_plain(result):
        ends = {edit.reparandum.token_end - 1 for edit in result.edits}
        inside = [result.tokens[e.reparandum.token_start : e.reparandum.token_end] for e in result.edits]
        return ends == {point.after for point in result.interruption_points} and all(
            token.label == "edit" and is_scored(token) for tokens in inside for token in tokens
        )

    return zip(*(pair for pair in zip(gold, system, strict=True) if all(map(is_plain, pair))), strict=True)


def md_eval(folder, gold, system):
    for name, results in (("ref", gold), ("sys", system)):
        (folder / f"{name}.rttm").write_text(as_we_score(rttm.format_results(results)), "utf-8")
    # Without these rules md-eval counts each half of a hyphenated word.
    hyphenated = {token.text for result in gold for token in result.tokens if "-" in token.text}
    (folder / "whole.glm").write_text("".join(f"{word} => {word}\n" for word in hyphenated))
    command = ["sctk", "md-eval", "-W", "-w", "-g", "whole.glm", "-r", "ref.rttm", "-s", "sys.rttm"]
    return counts_in(subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout)


def counts_in(output):
    """(reference, misses, false alarms) for edit words and for interruption points."""
    return [
        tuple(map(int, re.search(rf"{title}.*\n.*\n\s*ALL\s+(\d+)\s+(\d+)\s+(\d+)", output).groups()))
        for title in ("EDIT word coverage", r"IP \(exact\) detection")
    ]


def our_counts(gold, system):
    scores = score(gold, system)
    return [(each.reference, each.misses, each.false_alarms) for each in (scores.words, scores.points)]


def test_our_counts_are_those_in_nists_saved_output(samples):
    gold, system = (read_annotated(samples / "rttm" / f"md_test12.{side}.rttm") for side in ("ref", "sys"))
    assert our_counts(gold, system) == counts_in(read_text(samples / "rttm" / "md_test12.output.saved"))


@needs_sctk
@pytest.mark.parametrize("timed", [True, False])
def test_md_eval_counts_the_same_errors_as_our_scorer(tmp_path, timed):
    chance = random.Random(timed)
    choices = ["keep"] * 6 + ["edit"] * 3 + ["filler", "editing_term", "fragment", "marker"]
    gold, system = [], []
    for number in range(160):
        words = [
            "so",
            *chance.choices(["we", "go", "to", "x-ray", "it's", "uh", "Um"], k=chance.randint(1, 9)),
        ]
        # Two speakers talk over each other.
        starts = [number // 2 * 5 + 0.37 * place for place in range(len(words))]
        times = [(start, start + chance.choice([0, 0.2, 0.37])) for start in starts] if timed else None
        truth = chance.choices(choices, k=len(words))
        guess = [label if chance.random() < 0.7 else chance.choice(choices) for label in truth]
        gold.append(annotated(words, truth, times=times, speaker="AB"[number % 2]))
        system.append(annotated(words, guess, times=times, speaker="AB"[number % 2]))
    gold, system = comparable(gold, system)
    expected = our_counts(gold, system)
    assert min(map(min, expected)) > 5
    assert md_eval(tmp_path, gold, system) == expected


@needs_sctk
def test_md_eval_agrees_on_a_real_meeting(tmp_path, corpora, en):
    gold = read_corpus("ami", corpora, "dev")[:400]
    # md-eval skips a speaker who has no gold edit.
    scored = {result.speaker for result in next(comparable(gold, gold)) if result.edits}
    gold = [result for result in gold if result.speaker in scored]
    gold, system = comparable(gold, predict(en, gold, times=True))
    assert len(gold) > 200
    assert md_eval(tmp_path, gold, system) == our_counts(gold, system)


def validate(text, folder):
    (folder / "a.rttm").write_text(text, "utf-8")
    command = ["sctk", "rttmValidator", "-f", "-i", "a.rttm"]
    checked = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert (checked.returncode, "ERROR" in checked.stdout) == (0, False), checked.stdout


@needs_sctk
@pytest.mark.parametrize("source", [FLIGHT, re.sub(r"(?m)^SU .*\n", "", FLIGHT)], ids=["SU", "no SU"])
def test_nists_validator_accepts_what_we_write(tmp_path, source):
    validate(rttm.format_results(rttm.parse(source, "a")), tmp_path)


@needs_sctk
@pytest.mark.parametrize("gap", [None, 0, 0.1])
def test_nists_validator_accepts_any_labels_and_any_number_of_speakers(tmp_path, gap):
    chance, results, clocks = random.Random(0), [], dict.fromkeys("ABC", 0.0)
    for _ in range(90):
        speaker = chance.choice("ABC")
        words = chance.choices(["we", "go", "uh", "um", "10", "wa-"], k=chance.randint(1, 7))
        times = []
        for _ in words:
            times.append((clocks[speaker], clocks[speaker] + chance.choice([0, 0.3])))
            clocks[speaker] = times[-1][1] + (gap or 0)
        marks = chance.choices(
            ["keep", "edit", "edit", "filler", "fragment", "marker", "editing_term"], k=len(words)
        )
        points = [at for at in range(len(words)) if chance.random() < 0.2]
        results.append(
            annotated(words, marks, points=points, times=None if gap is None else times, speaker=speaker)
        )
    written = rttm.format_results(results)
    validate(written, tmp_path)
    assert len(rttm.parse(written, "a")) == len(results)


def paired_counts(gold, system):
    scores = evaluate_labels(rttm.parse(gold, "gold"), rttm.parse(system, "system")).scores
    return [(each.reference, each.misses, each.false_alarms) for each in (scores.words, scores.points)]


GOLD, SYSTEM = case("rttm_su_ref.rttm"), case("rttm_su_sys.rttm")


def later(text, seconds):
    text = text.partition("\n")[2]  # The speaker is introduced once.
    return re.sub(r"(?m)^(\S+ f 1) (\d+)", lambda found: f"{found[1]} {int(found[2]) + seconds}", text)


def without_edits(text):
    return re.sub(r"(?m)^(EDIT|IP) .*\n", "", text)


PAIRS = {
    "other units": (GOLD, SYSTEM, (1, 0, 0)),
    "no units": (GOLD, re.sub(r"(?m)^SU .*\n", "", SYSTEM), (1, 0, 0)),
    "other names": (GOLD, SYSTEM.replace(" A ", " spk0 "), (1, 0, 0)),
    "a late clock": (GOLD, re.sub(r"(?m)^(\S+ f 1 \d+)", r"\1.4", SYSTEM), (1, 0, 0)),
    "the first saying unheard": (without_edits(GOLD) + later(GOLD, 30), later(SYSTEM, 30), (1, 0, 0)),
    "the second saying unheard": (without_edits(GOLD) + later(GOLD, 30), SYSTEM, (1, 1, 1)),
}


@pytest.mark.parametrize("name", PAIRS)
def test_files_are_paired_by_time(name):
    gold, system, expected = PAIRS[name]
    if expected[1]:  # Gold's edit word was not heard, so it is counted apart.
        assert evaluate_labels(rttm.parse(gold, "a"), rttm.parse(system, "b")).lost_edit_words == 1
        expected = (0, 0, 1)
    assert paired_counts(gold, system) == [expected] * 2


@needs_sctk
@pytest.mark.parametrize("name", PAIRS)
def test_md_eval_pairs_them_alike(tmp_path, name):
    gold, system, expected = PAIRS[name]
    (tmp_path / "ref").write_text(gold)
    (tmp_path / "sys").write_text(system)
    command = ["sctk", "md-eval", "-W", "-w", "-r", "ref", "-s", "sys"]
    shown = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert counts_in(shown.stdout)[0] == expected
