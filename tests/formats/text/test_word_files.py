"""CTM, STM and Rev NLP."""

import shutil
import subprocess

import pytest

from disfl import DisflError, formats
from tests.formats.marking import clean, said


def ctm(words, channel="A", at=0):
    times = (
        f"{n / 2 + at:.2f} 0.50" if not word.startswith("<ALT") else "* *"
        for n, word in enumerate(words.split())
    )
    return "".join(
        f"talk {channel} {t} {word}\n" for t, word in zip(times, words.split(), strict=True) if word != "_"
    )


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("<s> to(2) <sil> to(3) go </s>", "<s> _ <sil> to(3) go </s>"),
        ("(UH) SO %HESITATION <hes> [UM] A\\;S;tag [NOISE]", "_ SO _ _ _ A\\;S;tag [NOISE]"),
        ("the <unk> the end", "the <unk> the end"),
        ("我我(2) 想 呃 去", "我(2) 想 _ 去"),
        ("so <ALT_BEGIN> uh <ALT> a <ALT_END> yes", "so _ _ _ _ _ yes"),
        ("so <ALT_BEGIN> uh we <ALT> a <ALT_END>", "so <ALT_BEGIN> _ we <ALT> a <ALT_END>"),
    ],
)
def test_ctm_words(before, after):
    assert clean(";; note\n" + ctm(before)) == ";; note\n" + ctm(after)


def test_ctm_channels_take_turns():
    text = ctm("boston _ _ boston") + ctm("_ _ boston", "B", at=-0.25)
    assert said(text) == [("A", "boston"), ("B", "boston"), ("A", "boston")]
    assert clean(text) == text


def test_ctm_columns_and_spacing_stay():
    text = "t\t1  0.0 0.2 the -1 lex ann\nt\t1  0.2 0.2 the 0.9 lex bob\nt\t1  0.4 0.2 uh 0.9 fp bob\n"
    assert clean(text) == text.rpartition("t\t")[0]
    assert formats.parse(text).utterances[0].tokens[0].confidence is None


def test_a_chosen_branch_comes_first():
    text = ctm("so <ALT_BEGIN> at <ALT> um it <ALT_END> went")
    words = [line.split()[4] for line in clean(text, choose={0: 1}).splitlines()]
    assert words == ["so", "<ALT_BEGIN>", "it", "<ALT>", "at", "<ALT_END>", "went"]


@pytest.mark.parametrize(
    ("last", "message"),
    [("talk A 2.0", "3 fields"), ("talk A x 0.5 no", "not a time"), ("talk A * * <ALT_BEGIN>", "never ends")],
)
def test_bad_ctm(last, message):
    with pytest.raises(DisflError, match=f"line 4: .*{message}"):
        formats.parse(ctm("we all left") + last)


STM = """;; LABEL "F" "Female" ""
talk A ann 0.0 1.0 <o,f0,female> (%HESITATION) SO TAKE THE
talk B bob 0.5 1.5 <o,f0,male> THE { UM / UH / @ } [NOISE] END
talk A ann 1.0 2.0 <o,f0,female> THE (BUS)
talk A ann 8.0 9.0 <o,f0,female> UM
talk A gap 9.0 9.5 <o,,unknown> ignore_time_segment_in_scoring
talk A gap 9.5 9.9
"""


def test_stm():
    lines = STM.splitlines(keepends=True)
    lines[1:5] = [
        "talk A ann 0.0 1.0 <o,f0,female> SO TAKE\n",
        "talk B bob 0.5 1.5 <o,f0,male> THE [NOISE] END\n",
        lines[3],
    ]
    assert clean(STM) == "".join(lines)


@pytest.mark.skipif(not shutil.which("sctk"), reason="needs Debian's sctk")
def test_sclite_finds_no_error_between_our_stm_and_our_ctm(tmp_path):
    text = "talk A ann 0.0 2.0 um we we left\ntalk A ann 5.0 6.0 yes\ntalk B bob 0.5 1.5 the the end\n"
    (tmp_path / "a.stm").write_text(clean(text))
    (tmp_path / "a.ctm").write_text(clean(text, to="ctm"))
    command = ["sctk", "sclite", "-r", "a.stm", "stm", "-h", "a.ctm", "ctm", "-o", "rsum", "stdout"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    total = next(line for line in report.splitlines() if "| Sum " in line).replace("|", " ").split()
    assert total[2:8] == ["5", "5", "0", "0", "0", "0"]


def test_rev_nlp():
    header = "token|speaker|ts|endTs|punctuation|case|tags\n"
    rows = "Um|0|||,|UC|[]\nso|0||||LC|[]\nBoston|0|||,|UC|['1:GPE']\nuh|0|||.|LC|[]\n"
    rest = "Boston|1|3.0|3.5|?|UC|[]\n<inaudible>|1||||LC|[]\nBoston|1|4.0|4.5|.|UC|[]\n"
    assert clean(header + rows + rest) == header + "So|0||||UC|[]\nBoston|0|||.|UC|['1:GPE']\n" + rest
