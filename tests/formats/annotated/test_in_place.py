"""TextGrid, ELAN, CHAT and CoNLL-U files, cleaned and marked."""

import re
from pathlib import Path

import conllu
import pympi
import pytest
from praatio import textgrid
from rustling.chat import CHAT

from disfl import DisflError, formats
from disfl.formats.annotations import parse_annotated
from tests.formats.annotated.speech import cleaned, labelled, labels, marked

GRID, EAF, CHA, TREES = (
    (Path(__file__).parent / "fixtures" / f"visit.{extension}").read_text(encoding="utf-8")
    for extension in ("TextGrid", "eaf", "cha", "conllu")
)


@pytest.fixture
def praat(tmp_path):
    def tiers(text):
        (tmp_path / "x").write_text(text, encoding="utf-8")
        grid = textgrid.openTextgrid(str(tmp_path / "x"), False, reportingMode="error")
        return {tier.name: [entry.label for entry in tier.entries] for tier in grid.tiers}

    return tiers


@pytest.fixture
def elan(tmp_path):
    def tiers(text):
        (tmp_path / "x").write_text(text, encoding="utf-8")
        eaf = pympi.Eaf(str(tmp_path / "x"))
        return {name: [row[2] for row in eaf.get_annotation_data_for_tier(name)] for name in eaf.tiers}

    return tiers


@pytest.mark.parametrize("text", [GRID, EAF, CHA, TREES], ids=range(4))
def test_with_nothing_deleted_the_file_is_unchanged(text):
    assert cleaned(text, delete=False) == text


def test_textgrid_is_cleaned_in_every_copy_and_across_intervals(praat):
    assert praat(cleaned(GRID)) == {
        "Ann": ["The knee."],
        "Ann - words": ["The", "knee", "sil"],
        "Bob": ['Knee, <UNSURE>yes</UNSURE>, "sore"', "since Monday?"],
        "phones": ["ah", "ah"],
    }


def test_textgrid_gains_tiers(praat):
    text = marked(GRID)
    assert text.startswith(GRID.replace("size = 4", "size = 9"))
    assert list(praat(text).items())[4:] == [
        ("Ann - words-disfl-labels", ["filler", "edit+", "keep", "keep"]),
        ("Ann-disfl-clean", ["The knee."]),
        ("Ann-disfl-points", ["+ 1.00"]),
        ("Bob-disfl", ['Knee, {uh} yes, "sore" [ since + since +', "since ] Monday?"]),
        ("Bob-disfl-clean", ['Knee, yes, "sore"', "since Monday?"]),
    ]


def test_corrections_in_a_textgrid_come_back():
    text = marked(GRID).replace('"edit+"', '""').replace("Knee, {uh} yes", "[ Knee, + {uh} yes ]")
    ann, bob = parse_annotated(text, "x")
    assert (ann.speaker, ann.text, ann.tokens[1].start, ann.edits) == ("Ann", "The the knee.", 0.5, ())
    assert (bob.speaker, bob.start, bob.end, bob.text) == ("Bob", 3, 9, 'Yes, "sore" since Monday?')


def test_a_word_corrected_in_one_tier_keeps_its_label():
    text = marked(GRID).replace('text = "um"', 'text = "er"')
    assert labels(parse_annotated(text, "x"))[0] == ("er", "filler")


def test_the_short_textgrid_stays_short(praat):
    head, body = GRID.split("\n\n")
    lines = [line.partition(" = ")[2] or "<exists>" * ("?" in line) for line in body.split("\n")]
    short = f"{head}\n\n" + "".join(f"{line}\n" for line in lines if line)
    assert "xmin" not in marked(short)
    assert praat(marked(short)) == praat(marked(GRID))


def test_tiers_can_be_chosen():
    assert [u.text for u in labelled(GRID, tiers=("phones",)).document.utterances] == ["ah ah"]
    with pytest.raises(DisflError, match=r"no tier of text named 'Cy'.*'Ann', 'Ann - words'"):
        labelled(GRID, tiers=("Cy",))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"edit+"', '"edti"', "'Ann - words-disfl-labels' at 0.50 s, 'edti' is not a label"),
        ("since ] Monday", "since Monday", r"'Bob-disfl' at 3.00 s, the \"\[\" in column 24 is not closed"),
        ('"Ann - words"', '"other"', "labels for a tier 'Ann - words', but no such tier"),
        ("size = 9", "size = 10", "cut off"),
        ("size = 9", "size = 8", "more here than"),
    ],
)
def test_slips_in_a_textgrid_are_placed(old, new, message):
    with pytest.raises(DisflError, match=message):
        parse_annotated(marked(GRID).replace(old, new), "x")


@pytest.mark.parametrize("text", [GRID, EAF, TREES], ids=range(3))
def test_marks_that_may_have_been_corrected_are_not_replaced(text):
    with pytest.raises(DisflError, match="already"):
        marked(marked(text))


@pytest.mark.parametrize("text", [GRID, EAF, "WEBVTT\n\n00:00.000 --> 00:01.000\nthe the\n"], ids=range(3))
def test_an_unmarked_file_is_not_taken_for_fluent_gold(text):
    with pytest.raises(DisflError, match="disfl annotate"):
        parse_annotated(text, "x")


def test_elan_is_cleaned_but_for_its_translation(elan):
    assert elan(cleaned(EAF)) == {
        "said": ["The café & bar."],
        "chunks": ["", "the café bar"],
        "German": ["die die Kneipe um die Ecke"],
    }


def test_elan_gains_tiers_and_keeps_every_line(elan):
    text = marked(EAF)
    remaining = iter(text.split("\n"))
    assert all(line in remaining for line in EAF.replace(">20<", ">22<").split("\n"))
    assert elan(text)["said-disfl"] == ["{Um,} [ the + the ] café & bar."]
    assert re.findall(r'ANNOTATION_ID="(\w+)"', text)[4:] == ["a21", "a22"]
    (result,) = parse_annotated(text.replace("[ the + the ]", "the the"), "x")
    assert (result.speaker, result.end, result.text) == ("Zoë", 2, "The the café & bar.")


def test_elan_in_another_encoding_is_declared_anew(tmp_path):
    (tmp_path / "x.eaf").write_text(EAF.replace("UTF-8", "UTF-16"), encoding="utf-16")
    assert formats.read(tmp_path / "x.eaf").utterances[0].speaker == "Zoë"
    assert cleaned(EAF.replace("UTF-8", "UTF-16"), delete=False) == EAF


@pytest.mark.parametrize("entity", ['"expanded"', 'SYSTEM "entity.txt"'])
def test_xml_entities_are_not_expanded(entity):
    text = EAF.replace("<!--", f"<!DOCTYPE ANNOTATION_DOCUMENT [<!ENTITY e {entity}>]>\n<!--").replace(
        "Um,", "&e;"
    )
    with pytest.raises(DisflError, match="entities, which are never expanded"):
        formats.parse(text)


def test_chat_gains_retracing_and_keeps_its_own():
    text = marked(CHA)
    expected = (
        CHA.replace("um I I wa-", "&-um I [/] I &+wa").replace("the\n", "the [/]\n").replace("um .", "&-um .")
    )
    assert text == expected.replace("@End", "%xdisfl:\tit it's the [/] the dog .\n@End")
    assert len(CHAT.from_strs([text]).utterances()) == 4
    first, second, _, last = parse_annotated(text.replace("I [/] I", "I [//] I"), "x")
    assert (first.text, first.end, first.edits[0].kind) == ("I want the doggie.", 2, "repair")
    assert (second.text, second.speaker) == ("do you [xxx] want it?", "MOT")
    assert (last.text, last.tokens[2].start) == ("it it's the dog.", 4)


def test_chat_is_cleaned_with_its_dependent_tiers():
    text = cleaned(CHA)
    assert text.replace("\x15", "•").split("\n")[6:-2] == [
        "*CHI:\tI want (.)",
        "\tthe [!] doggie [: dog] &=laughs . •0_2000•",
        "%com:\tpoints",
        "*MOT:\t<you want> [//] do you xxx want it ?",
        "*MOT:\tit it's the dog . •3000_5500•",
        "%mor:\tpron|it pron|it~aux|be det|the noun|dog .",
        "%gra:\t1|5|DEP 2|5|NSUBJ 3|5|COP 4|5|DEP 5|0|ROOT 6|5|PUNCT",
        "%wor:\tit •3000_3500• it's •3500_4000• the •4500_5000• dog •5000_5500• .",
    ]
    assert len(CHAT.from_strs([text]).utterances()) == 3


@pytest.mark.parametrize(
    ("line", "with_marks", "clean"),
    [
        ("我我想 呃 去 .", "我 [/] 我想 &-呃 去 .", "我想 去 ."),
        ("<go> [/] go [>] now .", "<go> [/] go [>] now .", "go [>] now ."),
        ("<um go> [<] go .", "<&-um go [/]> [<] go .", "go ."),
        ("um , so , no: no .", "&-um ‡ so , no: [/] no .", "so , no ."),
    ],
)
def test_chat_lines(line, with_marks, clean):
    assert marked(f"@UTF8\n*A:\t{line}\n") == f"@UTF8\n*A:\t{with_marks}\n"
    assert cleaned(f"@UTF8\n*A:\t{line}\n") == f"@UTF8\n*A:\t{clean}\n"


def test_a_treebank_is_read_by_its_reparandum_arcs():
    first, _ = parse_annotated(TREES, "x")
    assert (first.id, first.speaker, first.text) == ("visit-1", "Ann", "I don't know.")


def test_a_treebank_gains_only_misc_labels_which_then_win():
    text = marked(TREES)
    assert re.sub(r"\|?Disfl=\S+", "", text).replace("\t\n", "\t_\n") == TREES
    assert conllu.parse(text)[0][2]["misc"] == {"Note": "x", "Disfl": "edit+", "DisflProb": "1.00"}
    assert parse_annotated(text.replace("edit+", "keep"), "x")[0].text == "I I don't know."
    with pytest.raises(DisflError, match="x, line 7: 'oops' is not a label"):
        parse_annotated(text.replace("edit+", "oops"), "x")


def test_a_cleaned_treebank_is_still_one():
    (sentence,) = conllu.parse(cleaned(TREES))
    assert sentence.metadata["text"] == "I don't know."
    assert [(word["id"], word["form"], word["head"]) for word in sentence] == [
        (1, "I", 4),
        ((2, "-", 3), "don't", None),
        (2, "do", 4),
        (3, "n't", 4),
        (4, "know", 0),
        (5, ".", 4),
    ]
    assert sentence[0]["deps"] == [("nsubj", 4)]
