import csv
import io
import json
import lzma
import tarfile
from pathlib import Path

import pytest

from disfl.errors import DisflError
from disfl.formats.annotated.brackets import format_result
from disfl.formats.annotations import read_annotated
from disfl.training.corpora import CORPORA, read_corpus
from disfl.training.corpora.universal_dependencies import read_treebank

CARDS = Path(__file__).parents[3] / "corpora"


@pytest.fixture
def write(tmp_path):
    def write(name, text, encoding="utf-8"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding)

    return write


@pytest.fixture
def lines(tmp_path):
    return lambda name, part="train": [format_result(r) for r in read_corpus(name, tmp_path, part)]


def call(*rows):
    text = io.StringIO()
    csv.writer(text).writerows([("caller", "text"), *rows])
    return text.getvalue()


def test_switchboard_brackets_run_across_turns(write, lines, tmp_path):
    rows = [
        ("A", "{F Oh, } [ we sold, - /"),
        ("B", "#Uh-huh.# / *[[slash error]]"),
        (
            "A",
            "+ {F uh, } {E I mean, } we lent ] it <laughter>. / "
            "{D Well, } [ [ a, + a ] ca-, + (( a van )) ] /",
        ),
        ("B", "{E I mean, } {C and } [ so, + ] why? /"),
    ]
    write("swda/sw_0001_2001.utt.csv", call(*rows))
    write("swda/sw_0002_4001.utt.csv", call(("A", "Held out. /")))
    assert lines("switchboard") == [
        "A: Oh, [ we sold, + {uh,} {I mean,} we lent ] it",
        "B: Uh-huh.",
        "A: {Well,} [ a, + [ a ca-, + a van ] ]",
        "B: {I mean,} and [ so, + ] why?",
    ]
    assert read_corpus("switchboard", tmp_path, "train")[2].id == "sw2001:A:2"


def test_switchboard_ignores_a_bracket_that_never_closes(write, lines):
    write(
        "swda/sw_0001_2001.utt.csv", call(("A", "[ yes /"), *[("A", "it is / ")] * 25, ("A", "so + so ] /"))
    )
    assert len(lines("switchboard")) == 27
    assert "[" not in "".join(lines("switchboard"))


def test_timed_switchboard(write, lines, tmp_path):
    said = [
        ("its", "PRPBES", '<rms id="1"/><tc/>'),
        ("uh", "UH", '<i id="1"/><e/><cc/>'),
        ("its", "PRPBES", '<rps id="1"/><rpnrep id="1"/><cc/>'),
        ("its", "PRP$", "<f/><cc/>"),
        ("$unc$lid", "NN", "<f/><ct/>"),
        ("dont", "VBPRB", "<f/><tt/>"),
    ]
    rows = [f"(1:1:{n})\t{n}\t{n}.5\t{word}\t{pos}\t{tags}" for n, (word, pos, tags) in enumerate(said)]
    write("swda-timed/gold/swbd_disf_test_partial_data_timings.csv", "\n".join(["Speaker: 4001B", *rows]))
    assert lines("switchboard-timed", "test") == ["B: [ it's + {uh} it's ] its lid", "B: don't"]
    assert read_corpus("switchboard-timed", tmp_path, "test")[0].interruption_points[0].time == 0.5


def nxt(body):
    return (
        f'<?xml version="1.0" encoding="ISO-8859-1"?><r xmlns:nite="http://nite.sourceforge.net/">{body}</r>'
    )


def ami_words(text):
    flags = {".": 'punc="true"', "bu": 'trunc="true"'}
    return nxt(
        "".join(
            f'<w nite:id="w{n}" starttime="{n}" endtime="{n}.5" {flags.get(word, "")}>{word}</w>'
            for n, word in enumerate(text.split())
        )
    )


def dsfl(kind, *inside):
    body = "".join(
        part if isinstance(part, str) else f'<nite:child href="f#id(w{part[0]})..id(w{part[-1]})"/>'
        for part in inside
    )
    return f'<dsfl><nite:pointer role="dsfl-type" href="t#id(ami_dsfl_{kind})"/>{body}</dsfl>'


def test_ami(write, lines):
    words = ami_words("Well the café . sorry the T_V_ is um bu busy . He go goes .")
    replaced = dsfl(13, dsfl(19, [1, 2]), dsfl(4, [4]), dsfl(18, [5, 6]))
    mistake = dsfl(7, dsfl(19, [13]), dsfl(18, [14]))
    write("ami/words/IS1009a.C.words.xml", words, "latin-1")
    write("ami/disfluency/IS1009a.C.disfluency.xml", nxt(dsfl(3, [0]) + replaced + mistake))
    assert lines("ami", "test") == [
        "C: {Well} [ the café. + {sorry} the TV ] is {um} bu- busy.",
        "C: He go goes.",
    ]
    assert lines("ami", "train") == []


def test_unlabelled_ami_leaves_out_held_out_meetings(write, lines, tmp_path):
    write("words/EN2001a.A.words.xml", ami_words("I I uh see ."))
    write("words/TS3006a.A.words.xml", ami_words("Secret ."))
    (tmp_path / "ami").mkdir()
    with tarfile.open(tmp_path / "ami" / "words-unlabelled.tar.xz", "w:xz") as archive:
        archive.add(tmp_path / "words", "words")
    assert lines("ami-unlabelled") == ["A: I I {uh} see."]


def test_cs2w(write, lines):
    def rows(*pairs):
        return "\n".join(json.dumps({"id": 1, "content": text, "disfluency_label": d}) for text, d in pairs)

    train = [
        ("我我我呃就是不去啊", "220111001"),
        ("他，他们，他们走", "22222000"),
        ("短了", "0"),
        ("你，你好", "2000"),
    ]
    write("cs2w/train.jsonl", rows(*train))
    write("cs2w/val.jsonl", rows(("你你好", "200")))
    write("cs2w/test.jsonl", "")
    assert lines("cs2w") == ["[ 我 + 我 + 我 ] {呃} {就是} 不去 {D 啊}", "[ 他， + [ 他们， + 他们 ] ] 走"]


def test_duel(write, lines):
    said = [
        "{ 就 } （ 桌 : {F 那个 } ＋ {F em 呃 } <laughter> 椅子 </laughter> ) 吗 ?",
        "( 我们 + )",
        "{BC 嗯 }",
    ]
    intervals = "".join(f'xmin = {n}\nxmax = {n + 1}\ntext = "{text}"\n' for n, text in enumerate(said))
    write(
        "duel/r8/r8_1.TextGrid",
        f'item [1]:\nname = "A-utts"\n{intervals}item [2]:\nname = "A-turns"\n{intervals}',
    )
    assert lines("duel", "dev") == ["A: {就} [ 桌 + {那个} {呃} 椅子 ] 吗？", "A: 嗯"]


def test_aishell4(write, lines):
    write("aishell4/m.stm", "m 0 B 5 6 好 啊\nm 0 A 1 2 呃 用 A P P 吧\n")
    assert lines("aishell4") == ["A: {呃} 用A P P吧", "B: 好啊"]


def test_treebanks_give_written_words_and_their_trees(write, lines, tmp_path):
    rows = ["1 I PRON 2 nsubj", "2 was AUX 6 reparandum", "3 um INTJ 6 discourse", "4-5 I'm _ _ _"]
    rows += ["4 I PRON 6 nsubj", "5 'm AUX 6 cop", "6 late ADJ 0 root"]
    table = ["{}\t{}\t_\t{}\t_\t_\t{}\t{}\t_\t_".format(*row.split()) for row in rows]
    write("gum/GUM_conversation_x.conllu", "\n".join(["# speaker = Ana", *table]))
    assert lines("gum", "test") == ["Ana: [ I was + {um} I'm late ]"]
    (sentence,) = read_treebank("gum", tmp_path, "test")
    assert (sentence.rows[4], sentence.ranges) == (("'m", "AUX", "_", 6, "cop"), ((3, 5),))


def test_a_transcribed_treebank_has_fragments_editing_terms_and_times(write, tmp_path):
    rows = ["1 le DET 4 reparandum", "2 b~ X 1 dep", "3 enfin ADV 5 discourse", "4 l' DET 5 det"]
    rows += ["5 eau NOUN 0 root", "6-7 du _ _ _", "6 de ADP 8 case", "7 le DET 8 det", "8 puits NOUN 5 nmod"]
    table = ["{}\t{}\t_\t{}\t_\t_\t{}\t{}\t_\t".format(*row.split()) for row in rows]
    timed = [f"{row}AlignBegin={n}00|AlignEnd={n}50" for n, row in enumerate(table)]
    timed[3] += "|SpaceAfter=No"
    write("ud-french/rhapsodie/fr_rhapsodie-ud-dev.conllu", "\n".join(["# sent_id = Rhap_M1-12", *timed]))
    (result,) = read_corpus("rhapsodie", tmp_path, "dev")
    assert result.id == "Rhap_M1::1"
    assert [(token.text, token.label, token.start) for token in result.tokens] == [
        ("Le", "edit", 0.0),
        ("b-", "fragment", 0.1),
        ("enfin", "editing_term", 0.2),
        ("l'", "keep", 0.3),
        ("eau", "keep", 0.4),
        ("du", "keep", 0.6),
        ("puits", "keep", 0.8),
    ]


def test_a_treebank_with_one_file_for_train_and_dev_gives_each_half(write, tmp_path):
    trees = [f"1\t{word}\t_\tNOUN\t_\t_\t0\troot\t_\t_\n" for word in "un deux trois quatre".split()]
    write("ud-french/gsd/fr_gsd-ud-dev.conllu", "\n".join(trees))
    halves = [[one.verbatim for one in read_corpus("gsd-fr", tmp_path, part)] for part in ("train", "dev")]
    assert halves == [["un", "deux"], ["trois", "quatre"]]


def test_french_duel(tmp_path):
    said = "{F euh::} (j'ai <p> pri </p> + j'ai mis) {genre} l'eau: <laughter/> là?"
    grid = f'name = "A-utts"\nxmin = 0\nxmax = 1\ntext = "{said}"'.encode()
    (tmp_path / "ud-french").mkdir()
    with tarfile.open(tmp_path / "ud-french" / "duel-r8-r9.tar.xz", "w:xz") as archive:
        member = tarfile.TarInfo("r8_1.TextGrid")
        member.size = len(grid)
        archive.addfile(member, io.BytesIO(grid))
    (result,) = read_corpus("duel-fr", tmp_path, "test")
    assert result.verbatim == "euh j'ai pri- j'ai mis genre l'eau là ?"
    assert result.text == "j'ai mis genre l'eau là ?"


def test_debates_lose_the_sentences_that_stumble(tmp_path):
    turn = "Nous nous trompons. Il faut, il faut agir. Euh, non. C'est très très clair. Mais je..."
    (tmp_path / "ud-french").mkdir()
    (tmp_path / "ud-french" / "fredsum.txt.xz").write_bytes(lzma.compress(turn.encode()))
    assert [result.verbatim for result in read_corpus("fredsum", tmp_path, "train")] == [
        "Nous nous trompons. C'est très très clair."
    ]


def test_disfl_qa_aligns_the_reparandum_before_its_cue(write, tmp_path):
    pairs = [
        ("What is red no wait what is blue?", "What is blue?"),
        ("Who built the barn, uh, or rather the mill?", "Who built the mill?"),
        ("Where is Oslo no Bergen not Oslo?", "Where is Bergen?"),
    ]
    write(
        "disfl-qa/dev.json",
        json.dumps({n: {"disfluent": d, "original": o} for n, (d, o) in enumerate(pairs)}),
    )
    edits = [result.edits[0] for result in read_corpus("disfl-qa", tmp_path, "dev")]
    assert [(edit.reparandum.text, edit.interregnum.text) for edit in edits] == [
        ("What is red", "no wait"),
        ("the barn", "uh, or rather"),
    ]


def nlp(*turns):
    rows = [
        f"{word.rstrip(',.')}|{speaker}|{word[len(word.rstrip(',.')) :]}"
        for speaker, turn in enumerate(turns)
        for word in turn.split()
    ]
    return "\n".join(["token|speaker|punctuation", *rows])


def test_rev(write, lines):
    for verbatim, cleaned in [
        ("rev16/verbatim_transcripts", "rev16/nonverbatim_transcripts"),
        ("earnings22/transcripts", "earnings22/subset10/nonverbatim_transcripts"),
    ]:
        write(f"rev/{verbatim}/nlp_references/1.nlp", nlp("We- we <laugh> won.", "It, it is."))
        write(f"rev/{cleaned}/nlp_references/1.nlp", nlp("We won.", "It, it is."))
    assert lines("rev-pairs") == ["[ We\\- + we ] won.", "[ It, + it ] is."] * 2
    assert lines("rev-clean") == ["We won."] * 2
    write("rev/earnings21/transcripts/nlp_references/1.nlp", nlp("Uh, sal- sales rose. Good.", "Yes."))
    write("rev/earnings21/transcripts/nlp_references/2.nlp", nlp("Held out."))
    write("rev/earnings21/output/any/2.nlp", "")
    assert lines("earnings21") == ["0: {Uh,} sal- sales rose.", "0: Good.", "1: Yes."]


@pytest.mark.parametrize("name", CORPORA)
def test_a_missing_corpus_is_a_clear_error(name, tmp_path):
    with pytest.raises(DisflError, match=tmp_path.name):
        read_corpus(name, tmp_path, CORPORA[name].parts[0])


def test_wrong_names_and_damaged_files(write, tmp_path):
    with pytest.raises(DisflError, match="Use one of: switchboard"):
        read_corpus("swbd", tmp_path, "train")
    with pytest.raises(DisflError, match="Use one of: test"):
        read_corpus("hk", tmp_path, "train")
    write("cs2w/test.jsonl", '{"id": 1, "con')
    with pytest.raises(DisflError, match="damaged"):
        read_corpus("cs2w", tmp_path, "test")


def archive(path, members):
    path.parent.mkdir(parents=True)
    with tarfile.open(path, "w:xz") as packed:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            packed.addfile(member, io.BytesIO(data))


def test_jle_tags_nest_and_leave_fillers_and_abandoned_units_out(tmp_path):
    turns = (
        "<A><CO>Did you</CO>. Go on.</A>\n<B><nvs>cough</nvs> <SC>We <R>we</R> <F>well</F> we sold</SC> "
        '<F>er</F>. <R>wh</R> what we lent <H pn="x">XXX01</H> was a caf\xe9. It <.></.> shut.</B>'
    )
    members = {
        "Native/N_file00006.txt": turns,
        "L/file1.txt": "<SST_level>3</SST_level><B>One.</B>",
        "L/file2.txt": "<SST_level>8</SST_level> <B>Two.</B>",
    }
    archive(
        tmp_path / "jle" / "interviews.tar.xz",
        {name: text.encode("latin-1") for name, text in members.items()},
    )
    results = read_corpus("jle", tmp_path, "dev")
    assert [(result.speaker, result.verbatim) for result in results] == [
        ("A", "Did you."),
        ("A", "Go on."),
        ("B", "We we well we sold er."),
        ("B", "wh what we lent XXX01 was a café."),
        ("B", "It shut."),
    ]
    edits = [[token.text for token in result.tokens if token.label == "edit"] for result in results]
    assert edits == [[], [], ["We", "we", "we", "sold"], ["wh"], []]
    assert read_corpus("jle", tmp_path, "test") == []
    assert [read_corpus(f"jle-{name}", tmp_path, "train")[0].text for name in ("beginners", "learners")] == [
        "One.",
        "Two.",
    ]


def test_edited_talk_is_scored_as_written_and_learnt_in_both_scripts(tmp_path):
    (tmp_path / "edited-talk").mkdir()
    for part in ("train", "dev"):
        text = "這個&quot;問題&quot;。\n\n這個會議。\nAll in English.\n"
        (tmp_path / "edited-talk" / f"zh-{part}.txt.xz").write_bytes(lzma.compress(text.encode()))
    train, dev = (
        [one.verbatim for one in read_corpus("talk-zh", tmp_path, part)] for part in ("train", "dev")
    )
    assert train == ['這個"問題"。', "这个会议。"]
    assert dev == ["這個&quot;問題&quot;。", "這個會議。", "All in English."]


def test_primock_drops_its_tags(tmp_path):
    grid = b'text = ""\ntext = "<UNIN/> Um, it <UNSURE>hurts</UNSURE>. A lot."'
    archive(tmp_path / "primock57" / "transcripts.tar.xz", {"t/day1_consultation01_patient.TextGrid": grid})
    assert [(r.speaker, r.text) for r in read_corpus("primock57", tmp_path, "train")] == [
        ("patient", "It hurts."),
        ("patient", "A lot."),
    ]


def test_only_training_parts_under_open_terms_ship():
    for name, corpus in CORPORA.items():
        assert f"`{name}`" in (CARDS / "README.md").read_text("utf-8")
        if corpus.ship:
            assert corpus.ship == ("train",)
            assert any(terms in corpus.licence for terms in ("CC BY", "CC0")) and "NC" not in corpus.licence


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_samples_hold_every_kind_of_edit_and_fluent_text(language):
    results = read_annotated(CARDS / "samples" / f"{language}.txt")
    assert {edit.kind for result in results for edit in result.edits} == {"repetition", "repair", "restart"}
    assert sum(result.text == result.verbatim for result in results) >= 10
