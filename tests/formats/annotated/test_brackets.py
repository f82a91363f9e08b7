import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from disfl.editing.marked_words import to_result, words_at
from disfl.errors import DisflError
from disfl.formats.annotated.brackets import FORMAT, format_result, parse
from disfl.language import get_language
from disfl.language.scripts import language_of
from disfl.training.corpora import read_corpus
from disfl.transcript import LABELS

FLIGHT = "I want a flight [ to Boston, + {uh} {I mean} to Denver ] on Friday."


def one(line):
    (result,) = parse(line, "gold.txt")
    return result


def labels(result):
    return "".join({"editing_term": "t", "fragment": "p"}.get(t.label, t.label[0]) for t in result.tokens)


def points(result):
    return [point.after for point in result.interruption_points]


def essence(result):
    return result.verbatim, [(t.char_start, t.char_end, t.label) for t in result.tokens], points(result)


def test_a_repair_with_its_interregnum():
    result = one(FLIGHT)
    assert result.verbatim == "I want a flight to Boston, uh I mean to Denver on Friday."
    assert result.text == "I want a flight to Denver on Friday."
    (edit,) = result.edits
    spans = (edit.reparandum.text, edit.interregnum.text, edit.repair.text)
    assert (edit.kind, spans) == ("repair", ("to Boston", "uh I mean", "to Denver"))


@pytest.mark.parametrize(
    ("line", "verbatim", "expected", "after"),
    [
        ("[\u3000我\u3000+\u3000我\u3000]\u3000来", "我我来", "ekk", [0]),
        ("[\xa0I\t+\xa0I\xa0] know", "I I know", "ekk", [0]),
        ("[I+I] know", "I I know", "ekk", [0]),
        ("[ [ I, + I, ] + I ] know", "I, I, I know", "eekk", [0, 1]),
        ("[ I + [ I + I ] ] know", "I I I know", "eekk", [0, 1]),
        ("[ I + I + I ] know", "I I I know", "eekk", [0, 1]),
        ("[ we [ had a + had a ] big + we had one ]", "we had a had a big we had one", "eeeeeekkk", [2, 5]),
        (
            "{D Well, } [ it, + {F uh, } {E I mean, } he ] left",
            "Well, it, uh, I mean, he left",
            "mefttkk",
            [1],
        ),
        ("{C And } go to [ Rome + Milan ].", "And go to Rome Milan.", "kkkek", [3]),
        ("[ the + {you know} the ] end", "the you know the end", "emmkk", [0]),
        ("[ it {like} was + it is ]", "it like was it is", "eeekk", [2]),
        ("{I mean} um it is [ a bi- + a big ] one", "I mean um it is a bi- a big one", "mmfkkepkkk", [6]),
        ("say {K um} twice", "say um twice", "kkk", []),
        ("[ 我 + 我 ] 觉得 {呃} 不行。", "我我觉得呃不行。", "ekkkfkk", [0]),
        ("去［台北，＋｛不对｝高雄］吧", "去台北，不对高雄吧", "keettkkk", [2]),
        ("用 [ Python + Rust ] 写", "用Python Rust写", "kekk", [1]),
        (r"\[laughter\] C++ is 1 \+ 1 in C:\temp", r"[laughter] C++ is 1 + 1 in C:\temp", "kkkkkkk", []),
    ],
)
def test_notation(line, verbatim, expected, after):
    result = one(line)
    assert (result.verbatim, labels(result), points(result)) == (verbatim, expected, after)


@pytest.mark.parametrize(
    ("line", "kinds"),
    [
        ("[ it was + ] it rained", ["restart"]),
        ("[ It, + it ] rained", ["repetition"]),
        ("[ cats + dogs ] bark", ["repair"]),
        ("[ a + [ a + a ] ] dog", ["repetition", "repetition"]),
    ],
)
def test_the_kind_comes_from_the_brackets(line, kinds):
    assert [edit.kind for edit in one(line).edits] == kinds


def test_speakers_comments_and_line_numbers():
    results = parse("# mine\n\nAna: [ I + I ] do\r\n小王：好\nat 10:30 we left\n[ A + B ]: yes\n", "gold.txt")
    assert [(r.id, r.speaker, r.verbatim) for r in results] == [
        ("3", "Ana", "I I do"),
        ("4", "小王", "好"),
        ("5", None, "at 10:30 we left"),
        ("6", None, "A B: yes"),
    ]
    assert parse("", "gold.txt") == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("so [ I + I know", r'"\[" in column 4 is not closed'),
        ("[ I I ] know", r'has no "\+"'),
        ("I + I know", r'"\+" in column 3 has no "\["'),
        ("我+我知道", r'has no "\["'),
        ("I ] know", r'"\]" in column 3'),
        ("[ + I ] know", "no abandoned word"),
        ("{uh I know", "is not closed"),
        ("uh} I know", "closes nothing"),
        ("{uh {um}} I", "inside other braces"),
        ("[" * 200, "nested over"),
    ],
)
def test_errors_name_the_place(line, cause):
    with pytest.raises(DisflError, match=f"gold.txt, line 2: .*{cause}"):
        parse(f"Fine.\n{line}\n", "gold.txt")


@pytest.mark.parametrize(
    "line",
    [
        FLIGHT,
        "Ana: [ I, + I, + I ] know {you know} it",
        "[ It was + ] we left [ th- + ] then.",
        "[ 我 + 我 ] 觉得 {呃} 不行。",
        r"Note\: a \[b\] \{c\} \+ d\\e\nf",
        "[we two]: \\# one",
    ],
)
def test_tidy_lines_are_written_as_they_were_read(line):
    assert format_result(one(line)) == line


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from([*"[]{}+\\ \n:#-我，＋", "I ", "uh ", "{F ", "[ a + b ]", "Ana: "])) | st.text()
)
def test_any_text_gives_results_or_a_clear_error(pieces):
    try:
        results = parse("".join(pieces), "gold.txt")
    except DisflError as error:
        assert error.line
    else:
        assert all(r.verbatim[t.char_start : t.char_end] == t.text for r in results for t in r.tokens)


WORDS = st.sampled_from(
    ["I", "I", "a", "A", "uh", "th-", "it's", "Ana", "mean", "10", "我", "我", "呃", "好"]
)
GAPS = st.sampled_from(
    [*[" "] * 8, ", ", ". ", "  ", "\t", "\n", ' "', ": ", " + ", "] [", " \\", "，", "—", " # "]
)


@settings(max_examples=300)
@given(
    st.lists(st.tuples(WORDS, GAPS), min_size=1, max_size=9), st.sampled_from(["", " ", '"', "# "]), st.data()
)
def test_any_labelling_survives_writing_and_reading(said, lead, data):
    text = lead + "".join(word + gap for word, gap in said).rstrip() + "."
    words = words_at(text, get_language(language_of(text)).tokenize(text))
    for word in words:
        word.label = data.draw(st.sampled_from([*LABELS, "keep", "edit", "edit"]))
        word.point = word.label == "edit" and data.draw(st.booleans())
    result = to_result(words, speaker=data.draw(st.sampled_from([None, "Ana", "006-M", "so what", "1"])))
    line = format_result(result)
    assert essence(one(line)) == essence(result), line
    assert one(line).speaker == result.speaker


def test_a_long_chain_of_overlapping_repairs_reads_back():
    result = one("[ a + b c ] " * 300)
    words = words_at(result.verbatim, [(t.char_start, t.char_end) for t in result.tokens])
    for word in words[::3]:
        word.label, word.repair = "edit", ("repair", 4)
    chained = to_result(words)
    assert essence(one(format_result(chained))) == essence(chained)


@pytest.mark.parametrize("name", ["switchboard", "cs2w", "duel"])
def test_real_annotations_survive(corpora, name):
    gold = [result for result in read_corpus(name, corpora, "dev") if result.edits]
    back = parse("\n".join(map(format_result, gold)), name)
    assert [(r.verbatim, r.text, len(r.edits)) for r in back] == [
        (r.verbatim, r.text, len(r.edits)) for r in gold
    ]


@pytest.mark.parametrize("name", ["Um", "uh", "um um", "Ah, Um", "呃"])
def test_a_name_spelt_like_a_filler_is_learnt_from_the_file(name):
    results = parse(f"{name}: [ I + I ] agree.\nAnn: {{uh}} yes.\n{name}: no.\n", "gold.txt")
    assert [(each.speaker, each.text) for each in results] == [
        (name, "I agree."),
        ("Ann", "yes."),
        (name, "no."),
    ]


def test_speech_that_recurs_before_a_colon_reads_back_as_speech():
    results = [one("so: we left"), one("so: we stayed"), one("(then) so: no"), one("(then) so: yes")]
    again = parse(FORMAT.marks.write(results, "talk", ()), "gold.txt")
    assert [(each.speaker, each.verbatim) for each in again] == [(None, each.verbatim) for each in results]
