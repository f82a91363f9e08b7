"""Universal Dependencies' own validator accepts the CoNLL-U that we clean, mark and write."""

import io
import random
import re

import pytest
from udtools import Validator

from disfl import Utterance, formats
from disfl.formats import ReadOptions, annotations
from disfl.system import files
from tests.formats.annotated import speech
from tests.formats.annotated.speech import at_random, case

CONLLU = annotations.FORMATS["conllu"]
HEAD = "# global.Entity = eid-etype-head-other\n"


@pytest.fixture(scope="module")
def valid():
    validators = {level: Validator(lang="ud", level=level, check_coref=True, output=None) for level in (1, 2)}

    def valid(text, level=2):
        state = validators[level].validate_file_handle(io.StringIO(text))
        assert [str(each) for each in state.error_tracker if each.is_error()] == [], text[:4000]
        return text

    return valid


def sentence(name, *words):
    """Each word is its form and its MISC. All depend on the last."""
    rows = [
        f"{n}\t{form}\t_\tX\t_\t_\t"
        + (f"{len(words)}\tdep" if n < len(words) else "0\troot")
        + f"\t_\t{misc}"
        for n, (form, misc) in enumerate(words, 1)
    ]
    return "\n".join([f"# sent_id = {name}", f"# text = {' '.join(form for form, _ in words)}", *rows, "\n"])


def miscs(text):
    return re.findall(r"(?m)^\d.*\t(.*)", text)


def test_a_mention_keeps_its_brackets_and_its_head(valid):
    text = valid(speech.cleaned(valid(case("conllu_entity.conllu"))))
    assert miscs(text) == ["_", "_", "Entity=(e1-object-2", "Entity=e1)"]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([("it", "Entity=(e1-object-1"), ("um", "Entity=e1)"), ("fell", "_")], ["Entity=(e1-object-1)", "_"]),
        ([("um", "Entity=(e1-object-2"), ("it", "Entity=(e2-object-1)e1)")], ["Entity=(e2-object-1)"]),
        (
            [("um", "Entity=(e1[1/2]-object-2)"), ("a", "_"), ("b", "Entity=(e1[2/2]-object-2)")],
            ["_", "Entity=(e1-object-1)"],
        ),
        (
            [
                ("a", "Entity=(e1-object-1)"),
                ("um", "Bridge=e1<e2|Entity=(e2-object-2"),
                ("b", "Entity=e2)|X=y"),
            ],
            ["Entity=(e1-object-1)", "Entity=(e2-object-1)|X=y|Bridge=e1<e2"],
        ),
        (
            [
                ("um", "Entity=(e1-object-1)"),
                ("a", "Entity=(e2-object-1)"),
                ("b", "Entity=(e3-object-1)|SplitAnte=e1<e3,e2<e3"),
            ],
            ["Entity=(e2-object-1)", "Entity=(e3-object-1)"],
        ),
        ([("um", "_"), ("a", "CxnElt=3:Question.Word,1:Pause"), ("b", "_")], ["CxnElt=2:Question.Word", "_"]),
    ],
    ids=["end", "same words", "parts", "link moves", "link goes", "word numbers"],
)
def test_what_points_at_deleted_words(valid, words, expected):
    assert miscs(valid(speech.cleaned(valid(HEAD + sentence("s", *words))))) == expected


def test_a_sentence_that_empties_hands_on_its_document(valid):
    filler, speaks = ("um", "_"), ("go", "Entity=(e1-event-1)")
    first, second = "# newdoc id = a\n", "# newdoc id = b\n# newpar\n"
    text = first + HEAD + sentence(1, filler) + second + sentence(2, filler) + sentence(3, speaks)
    text += "# newdoc id = c\n" + sentence(4, filler)
    assert valid(speech.cleaned(valid(text))) == HEAD + second + sentence(3, speaks)


def random_sentence(chance, name):
    """A tree with an enhanced graph, an empty node, a multi-word token and nested mentions."""
    size = chance.randint(3, 8)
    order = chance.sample(range(1, size + 1), size)
    heads = {word: chance.choice(order[:at] or [0]) for at, word in enumerate(order)}
    misc, low, high = dict.fromkeys(order, ""), 1, size
    empty, joined = chance.randint(1, size), chance.randint(1, size - 1)
    while low < high:
        entity = f"e{name}x{low}x{high}"
        misc[low] += f"({entity}-object-{chance.randint(1, high - low + 1)}"
        misc[high] = f"{entity}){misc[high]}"
        low, high = chance.choice([(low + 1, high), (low, high - 1), (low + 1, high - 1)])
    forms = chance.choices(["we", "go", "um", "the"], k=size)
    rows, text = [], []
    for word, form in enumerate(forms, 1):
        if word == joined:
            rows.append(f"{word}-{word + 1}\tgonna" + "\t_" * 8)
        text += ["gonna"] if word == joined else [form] * (word != joined + 1)
        relation = "dep" if heads[word] else "root"
        arcs = {(heads[word], relation), (chance.choice([n for n in order if n != word]), "nsubj")}
        deps = "|".join(f"{head}:{label}" for head, label in sorted(arcs))
        entity = misc[word] and f"Entity={misc[word]}"
        rows.append(f"{word}\t{form}\t_\tX\t_\t_\t{heads[word]}\t{relation}\t{deps}\t{entity or '_'}")
        if word == empty:
            rows.append(f"{word}.1\tgo\t_\tX\t_\t_\t_\t_\t{order[-1]}:conj\tCopyOf={order[0]}")
    opening = chance.choice(["", "# newpar\n", f"# newdoc id = {name}\n"]) + HEAD * (name == 0)
    return opening + "\n".join([f"# sent_id = {name}", f"# text = {' '.join(text)}", *rows, "\n"])


def with_any_labels(text, chance, valid):
    document = formats.parse(valid(text))
    results = [at_random(utterance, chance) for utterance in document.utterances]
    valid(document.render(results))
    valid(CONLLU.add(text, "x", ReadOptions(), results))


@pytest.mark.parametrize("seed", range(20))
def test_any_labels_leave_a_treebank_valid(valid, seed):
    chance = random.Random(seed)
    with_any_labels("".join(random_sentence(chance, name) for name in range(8)), chance, valid)


def test_any_labels_leave_a_real_treebank_valid(valid, corpora):
    text = files.read_text(min((corpora / "gum").glob("GUM_conversation_*")))
    # The validator knows only CorefUD's names for GUM's attributes.
    text = re.sub(r"(global.Entity = )GRP-etype-", r"\1eid-etype-head-", text)
    with_any_labels(re.sub(r"(\(\d+-[a-z]+)-", r"\1-1-", text), random.Random(0), valid)


def test_a_new_file_is_valid_as_far_as_one_without_trees_can_be(valid):
    chance = random.Random(0)
    said = ["Um, cafe\u0301 # a|b=c _ 10\u00a0000\tgo.", "我我想，呃，去。", "..."]
    results = [at_random(Utterance(text, speaker="A\nB"), chance) for text in said]
    valid(CONLLU.write(results, "x", ()), level=1)


def test_the_text_comment_is_cleaned_whatever_its_spaces():
    text = case("conllu_entity.conllu").replace("# text =", "#\u00a0text\u00a0=")
    assert "# text = I saw the train\n" in speech.cleaned(text)
