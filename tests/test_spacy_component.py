import pickle
import shutil
import subprocess
import sys
from importlib.resources import files

import pytest

from disfl import DisflError

spacy = pytest.importorskip("spacy")

SAID = "Um, I I think it's it's the b-bus."
MEANT = "I think it's the bus."


def pipeline(language="en", **config):
    nlp = spacy.blank(language)
    nlp.add_pipe("disfl", config=config)
    return nlp


@pytest.fixture(scope="module")
def nlp():
    return pipeline()


def test_labels_spans_and_text(nlp):
    doc = nlp(SAID)
    assert (doc.text, doc._.disfl_text) == (SAID, MEANT)
    assert [(token.text, token._.disfl_label) for token in doc if token._.disfl_deleted] == [
        ("Um", "filler"),
        ("I", "edit"),
        ("it", "edit"),
        ("'s", "edit"),
        ("b", "fragment"),
        ("-", "fragment"),
    ]
    assert [(span.text, span.label_) for span in doc.spans["disfl"]] == [
        ("Um", "filler"),
        ("I", "repetition"),
        ("it's", "repetition"),
        ("b-", "fragment"),
    ]
    assert [SAID[:offset] for offset in doc._.disfl_points] == ["Um, I", "Um, I I think it's"]
    assert doc[2]._.disfl_probability > 0.5


def test_an_empty_text(nlp):
    doc = nlp("")
    assert (doc._.disfl_text, len(doc.spans["disfl"])) == ("", 0)


def test_chinese():
    doc = pipeline("zh")("呃，我我觉得很好。")
    assert doc._.disfl_text == "我觉得很好。"
    assert [token._.disfl_label for token in doc][:4] == ["filler", "keep", "edit", "keep"]


def test_a_word_that_is_partly_deleted_is_kept():
    chinese = pipeline("zh")
    doc = chinese(spacy.tokens.Doc(chinese.vocab, words=["我我", "觉得", "很好"], spaces=[False] * 3))
    assert (doc._.disfl_text, doc[0]._.disfl_deleted) == ("我觉得很好", False)
    assert [span.text for span in doc.spans["disfl"]] == ["我我"]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("processes", [1, 2])
def test_pipe(nlp, processes):
    nlp(SAID)
    docs = list(nlp.pipe([SAID, "", "Fine."] * 2, n_process=processes, batch_size=2))
    assert [doc._.disfl_text for doc in docs] == [MEANT, "", "Fine."] * 2
    assert (docs[3][0]._.disfl_label, docs[3].spans["disfl"][1].label_) == ("filler", "repetition")


def test_pickling_and_doc_bin(nlp):
    doc = pickle.loads(pickle.dumps(nlp))(SAID)
    saved = spacy.tokens.DocBin(store_user_data=True, docs=[doc]).to_bytes()
    (back,) = spacy.tokens.DocBin(store_user_data=True).from_bytes(saved).get_docs(nlp.vocab)
    assert (back._.disfl_text, back[0]._.disfl_deleted, len(back.spans["disfl"])) == (MEANT, True, 4)


def test_a_saved_pipeline_holds_its_settings_and_its_model_file(tmp_path):
    model = shutil.copy(files("disfl") / "model" / "data" / "en.disfl", tmp_path / "mine.disfl")
    original = pipeline(model=str(model), fillers=["blorp"])
    original.to_disk(tmp_path / "pipeline")
    as_bytes = original.to_bytes()
    model.unlink()
    for restored in (
        spacy.load(tmp_path / "pipeline"),
        pipeline(model=str(model), fillers=["blorp"]).from_bytes(as_bytes),
    ):
        assert restored("so blorp I I left")._.disfl_text == "so I left"


def test_a_new_process_finds_the_component_by_its_entry_point(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    program = "import sys, spacy; print(spacy.load(sys.argv[1])(sys.argv[2])._.disfl_text)"
    done = subprocess.run([sys.executable, "-c", program, tmp_path, SAID], capture_output=True, text=True)
    assert done.stdout.strip() == MEANT, done.stderr


def test_bad_settings_are_explained():
    with pytest.raises(DisflError, match=r"'de'.*model"):
        pipeline("de")
    with pytest.raises(DisflError, match="level"):
        pipeline(level="wild")


def test_the_level_fillers_serves_a_language_with_no_model():
    nlp = spacy.blank("de")
    nlp.add_pipe("disfl", config={"level": "fillers"})
    assert nlp("Äh, er kommt um acht.")._.disfl_text == "Er kommt um acht."
    assert nlp.get_pipe("disfl").to_bytes() == b""
