"""TalkBank's own parser accepts the CHAT that we clean, mark and write."""

import random

import pytest

from disfl import Utterance, formats
from disfl.formats import ReadOptions, annotations
from disfl.formats.annotations import parse_annotated
from tests.formats.annotated import speech
from tests.formats.annotated.speech import at_random, by_rule, case, labels

batchalign = pytest.importorskip("batchalign", reason="needs TalkBank's parser: see .ci/run")

CHAT = annotations.FORMATS["chat"]
HEAD = "".join(case("chat_pho.cha").splitlines(keepends=True)[:5])
# A piece of a main line, with its entries in %mor, %pho and %sin.
PIECES = [
    *((word, f"n|{word}", word, "0") for word in ("go", "go", "the", "um", "dog")),
    ("it's", "pro|it~cop|be", "its", "g:toy:dpoint"),
    ("go ,", "v|go cm|cm", "go", "0"),
    ("um ,", "co|um cm|cm", "um", "0"),
    ("well ‡", "co|well beg|beg", "wel", "0"),
    ("go ;", "v|go", "go", "0"),
    ("&-uh", "", "uh", "0"),
    ("&+wa", "", "wa", "0"),
    ("&~ba", "", "ba", "0"),
    ("&=laughs", "", "", ""),
    ("0is", "", "", ""),
    ("xxx", "", "ba", "0"),
    ("(.)", "", "(.)", ""),
    ("no:", "co|no", "no", "0"),
    ("(be)cause", "conj|because", "koz", "0"),
    ("oh [e]", "", "o", "0"),
    ("gonna [: going to]", "v|go inf|to", "gona", "0"),
    ("<the dog> [//] dog", "n|dog", "de dog dog", "0 0 0"),
    ("<go go> [!]", "v|go v|go", "go go", "0 0"),
    ("“go dog”", "v|go n|dog", "go dog", "0 0"),
    ("‹the dog›", "det|the n|dog", "‹de dog›", ""),
    ("‹the go›", "det|the v|go", "dego", ""),
    ("〔go dog〕", "v|go n|dog", "", "〔g:a:b g:c:d〕"),
    ("⌈go dog⌉", "v|go n|dog", "go dog", "0 0"),
]


def valid(text):
    try:
        batchalign.CHATFile.parse(text)
    except Exception as error:
        pytest.fail(f"{error}\n{text}")
    return text


def turn(chance):
    pieces = [PIECES[0], *chance.choices(PIECES, k=chance.randint(0, 4))]
    chance.shuffle(pieces)
    main, mor, pho, sin = (" ".join(filter(None, column)) for column in zip(*pieces, strict=True))
    size = len(mor.replace("~", " ").split()) + 1
    gra = " ".join(f"{n}|{int(n > 1)}|{'DEP' if n > 1 else 'ROOT'}" for n in range(1, size + 1))
    tiers = [
        f"%mor:\t{mor} .\n%gra:\t{gra}",
        f"%pho:\t{pho}",
        f"%mod:\t{pho}",
        f"%sin:\t{sin}",
        "%com:\tum um",
    ]
    opening = chance.choice(["", "", "+< ", "+, "])
    return "\n".join([f"*PAR:\t{opening}{main} .", *chance.sample(tiers, chance.randint(0, 5)), ""])


@pytest.mark.parametrize("seed", range(30))
def test_any_labels_leave_a_file_valid_with_all_its_tiers(seed):
    chance = random.Random(seed)
    text = valid(HEAD + "".join(turn(chance) for _ in range(8)) + "@End\n")
    document = formats.parse(text)
    results = [at_random(utterance, chance) for utterance in document.utterances]
    valid(document.render(results))
    marked = valid(CHAT.add(text, "x", ReadOptions(), results))
    assert len(parse_annotated(marked, "x")) == len(results)


def test_no_comma_follows_an_opening_filler():
    marked = valid(speech.marked(case("chat_filler_comma.cha")))
    assert "*PAR:\t&-um ‡ I think we should leave .\n" in marked
    assert parse_annotated(marked, "x")[0].verbatim == "um, I think we should leave."
    assert "*PAR:\tI think we should leave .\n" in valid(speech.cleaned(marked))


def test_sounds_are_pruned_with_their_words():
    assert "*PAR:\tI want the cookie .\n%pho:\taɪ wɑnt ðə kʊki\n" in valid(
        speech.cleaned(case("chat_pho.cha"))
    )


def test_phons_tiers_are_pruned_too():
    tiers = "%xmod:\t{0}\n%xpho:\t{0}\n%xmodsyl:\t{1}\n%xphosyl:\t{1}\n%xphoaln:\t{2}\n@End\n"
    text = valid(HEAD + "*PAR:\tum go .\n" + tiers.format("ʌm go", "ʌ:Nm:C g:Oo:N", "ʌ↔ʌ,m↔m g↔g,o↔o"))
    assert valid(speech.cleaned(text)) == HEAD + "*PAR:\tgo .\n" + tiers.format("go", "g:Oo:N", "g↔g,o↔o")


def test_an_edit_that_ends_its_line_reads_back():
    results = speech.said("we left [ and then + ]")
    text = valid(CHAT.write(results, "x", ()))
    assert "we left <and then> [% restart] ." in text
    assert labels(parse_annotated(text, "x")) == labels(results)


def test_what_chat_cannot_spell_is_explained():
    result = by_rule(Utterance(case("chat_new_ampersand.txt").strip()))
    text = valid(CHAT.write([result], "x", ()))
    assert "\t&-Um ‡ I think we need www [= 10] for the Q_A [= Q&A] .\n" in text
    assert parse_annotated(text, "x")[0].verbatim == result.verbatim


def test_a_transcribers_explanation_is_not_speech():
    text = HEAD + "*PAR:\twww [= on line 2] it [= Q&A] www [= phone] .\n@End\n"
    assert formats.parse(text).utterances[0].text == "[www] it [www]."


AWKWARD = """10 0 007 3.5 1,000 3:30 $5 50% 1/2 mp3 21st Q&A AT&T's U.S. e.g. x@y.org a.com/b?c=d C++ #tag
*so* a_b it’s ‘so’ “so” "so" (so) [so] [laughs] <unk> </i> {so} a+b a=b a|b a^b a~b a\\b - -- — … ... ?! ,
; : & % xx xxx XXX yyy Www 0is well-known wa- 'em ʔa ˈa café cafe\u0301 so\u00adft 😀 ‡ ‹a› ⌈a⌉ ↫a↫ °
\x15 Ἡ um go go""".split()


@pytest.mark.parametrize("seed", range(30))
def test_any_speech_makes_a_valid_file(seed):
    chance, results = random.Random(seed), []
    words = AWKWARD + ["我们想去北京", "呃，", "好。"] * 60 * (seed % 5 == 0)
    for _ in range(6):
        said = " ".join(chance.choices(words, k=chance.randint(1, 8)))
        speaker = chance.choice([None, "A", "SP1", "Dr. Um, Jr", "小明"])
        result = at_random(Utterance(said, speaker=speaker), chance)
        has_times = result.tokens and chance.random() < seed % 3 / 2
        results.append(speech.timed(result, chance.randrange(8)) if has_times else result)
    text = valid(CHAT.write(results, "my talk (1).wav", ()))
    valid(speech.cleaned(text))
