"""What each corpus is, who made it and on what terms. Model cards are made from this table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, slots=True)
class Corpus:
    """`ship` lists the parts that a model in the wheel may learn from.

    `labels` is "gold" (by the corpus's authors), "weak" (derived here from pairs of texts), "fluent" (next to
    nothing to delete) or "unlabelled" (edits are present but not marked).

    A Universal Dependencies treebank needs no reader of its own: `trees` has the patterns of each part's
    files. Where train and dev have the same, each gets half. If it is `transcribed`, it writes a cut-off word
    as "mai~", opens its sentences in lower case, and may give times.
    """

    title: str
    language: str
    licence: str
    credit: str
    labels: Literal["gold", "weak", "fluent", "unlabelled"]
    parts: tuple[str, ...]
    ship: tuple[str, ...] = ()
    trees: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    transcribed: bool = False


_ALL = ("train", "dev", "test")
_TRAIN = ("train",)
_BY = "CC BY 4.0"
_BY_SA = "CC BY-SA 4.0"
_LDC = "CC BY-NC-SA 3.0, from the Linguistic Data Consortium"
_AMI = "The AMI Consortium, manual annotations 1.6.2, via github.com/Hasetomo2142/ami-corpus-preprocessing"
_REV = (
    "Rev's transcriptionists; Radford et al. 2023, Del Rio et al. 2023 and McNamara et al. 2024; "
    "github.com/revdotcom/speech-datasets"
)
_JLE = "Izumi, Uchimoto and Isahara 2004, version 4.1, via github.com/Juliette1012/EnglishProficiency_NLP"
_JLE_TERMS = (
    "CC BY-SA 3.0 by report: this copy carries no licence file. UD ESLSpok, drawn from it, is CC BY-SA 4.0"
)
_DUEL = "Hough, Tian, de Ruiter, Betz, Kousidis, Schlangen and Ginzburg 2016; github.com/clp-research/DUEL"
_GUM_GENRES = {"train": "academic court news interview", "dev": "vlog speech", "test": "conversation"}
_RHAPSODIE = "ud-french/rhapsodie/fr_rhapsodie-ud-{}.conllu"
_PARIS_STORIES = "ud-french/parisstories/fr_parisstories-ud-{}.conllu"
_FRENCH_GSD = "ud-french/gsd/fr_gsd-ud-{}.conllu"
_TALK = "The contributors to github.com/audreyt/transcript"


def _treebank(*repositories: str) -> str:
    return "The contributors to " + " and ".join(
        f"github.com/UniversalDependencies/{r}" for r in repositories
    )


CORPORA: dict[str, Corpus] = {
    "switchboard": Corpus(
        "Switchboard Dialog Act Corpus",
        "en",
        _LDC,
        "The Linguistic Data Consortium, via github.com/NathanDuran/Switchboard-Corpus",
        "gold",
        _ALL,
    ),
    "switchboard-timed": Corpus(
        "Switchboard with word times",
        "en",
        _LDC,
        "The Linguistic Data Consortium, via github.com/dsg-bielefeld/deep_disfluency",
        "gold",
        ("dev", "test"),
    ),
    "ami": Corpus("AMI Meeting Corpus, disfluency labels", "en", _BY, _AMI, "gold", _ALL, _TRAIN),
    "ami-unlabelled": Corpus(
        "AMI Meeting Corpus, other meetings", "en", _BY, _AMI, "unlabelled", _TRAIN, _TRAIN
    ),
    "childes": Corpus(
        "UD English CHILDES",
        "en",
        _BY_SA,
        _treebank("UD_English-CHILDES"),
        "gold",
        _TRAIN,
        _TRAIN,
        {"train": ("childes/*.conllu",)},
    ),
    "ewt": Corpus(
        "UD English Web Treebank",
        "en",
        _BY_SA,
        _treebank("UD_English-EWT"),
        "fluent",
        _ALL,
        _TRAIN,
        {
            "train": ("ewt/file-lists/files.train",),
            "dev": ("ewt/en_ewt-ud-dev.conllu",),
            "test": ("ewt/en_ewt-ud-test.conllu",),
        },
    ),
    "gum": Corpus(
        "UD English GUM",
        "en",
        "By genre: annotations, academic and court texts CC BY 4.0; news and interviews CC BY 2.5",
        "The annotators listed in the licence of github.com/UniversalDependencies/UD_English-GUM",
        "gold",
        _ALL,
        _TRAIN,
        {
            part: tuple(f"gum/GUM_{genre}_*" for genre in genres.split())
            for part, genres in _GUM_GENRES.items()
        },
    ),
    "disfl-qa": Corpus(
        "Disfl-QA",
        "en",
        _BY,
        "Gupta, Xu, Upadhyay, Yang and Faruqui 2021; github.com/google-research-datasets/Disfl-QA",
        "weak",
        _ALL,
        _TRAIN,
    ),
    "earnings21": Corpus(
        "Earnings-21",
        "en",
        _BY_SA,
        "Rev; github.com/revdotcom/speech-datasets",
        "unlabelled",
        ("train", "test"),
        _TRAIN,
    ),
    "rev-pairs": Corpus("Rev16 and Earnings-22, verbatim twins", "en", _BY_SA, _REV, "weak", _TRAIN, _TRAIN),
    "rev-clean": Corpus("Rev16 and Earnings-22, cleaned twins", "en", _BY_SA, _REV, "fluent", _TRAIN, _TRAIN),
    "jle": Corpus("The NICT JLE Corpus, native speakers", "en", _JLE_TERMS, _JLE, "gold", _ALL, _TRAIN),
    "jle-learners": Corpus(
        "The NICT JLE Corpus, levels 6 to 9", "en", _JLE_TERMS, _JLE, "gold", _TRAIN, _TRAIN
    ),
    "jle-beginners": Corpus(
        "The NICT JLE Corpus, levels 1 to 5", "en", _JLE_TERMS, _JLE, "gold", _TRAIN, _TRAIN
    ),
    "primock57": Corpus(
        "PriMock57",
        "en",
        _BY,
        "Babylon Health; github.com/babylonhealth/primock57",
        "unlabelled",
        _TRAIN,
        _TRAIN,
    ),
    "talk-en": Corpus("Edited talk, English", "en", "CC0", _TALK, "fluent", _ALL, _TRAIN),
    "talk-zh": Corpus("Edited talk, Mandarin", "zh", "CC0", _TALK, "fluent", _ALL, _TRAIN),
    "dialogue-en": Corpus(
        "Schema-Guided Dialogue",
        "en",
        _BY_SA,
        "Google Research; github.com/google-research-datasets/dstc8-schema-guided-dialogue",
        "fluent",
        _TRAIN,
        _TRAIN,
    ),
    "dialogue-zh": Corpus(
        "KdConv, CrossWOZ and MozTW's sentences",
        "zh",
        "Apache-2.0 (KdConv, CrossWOZ) and CC0 (MozTW)",
        "github.com/thu-coai/KdConv, github.com/thu-coai/CrossWOZ and github.com/moztw/cc0-sentences",
        "fluent",
        _TRAIN,
        _TRAIN,
    ),
    "cs2w": Corpus(
        "CS2W",
        "zh",
        _BY_SA,
        "Guo, Yu, Xu, Jin and Xiong 2023; github.com/guozishan/CS2W",
        "gold",
        _ALL,
        _TRAIN,
    ),
    "gsd": Corpus(
        "UD Chinese GSD and GSDSimp",
        "zh",
        _BY_SA,
        _treebank("UD_Chinese-GSD", "UD_Chinese-GSDSimp"),
        "fluent",
        _TRAIN,
        _TRAIN,
        {"train": ("ud-chinese/GSD*/*.conllu",)},
    ),
    "hk": Corpus(
        "UD Chinese HK",
        "zh",
        _BY_SA,
        _treebank("UD_Chinese-HK"),
        "fluent",
        ("test",),
        trees={"test": ("ud-chinese/HK/*.conllu",)},
    ),
    "duel": Corpus(
        "DUEL, Mandarin part",
        "zh",
        "None stated",
        _DUEL,
        "gold",
        _ALL,
    ),
    "aishell4": Corpus(
        "AISHELL-4", "zh", "Unconfirmed", "github.com/felixfuyihui/AISHELL-4", "unlabelled", _TRAIN
    ),
    "rhapsodie": Corpus(
        "UD French Rhapsodie",
        "fr",
        _BY_SA,
        _treebank("UD_French-Rhapsodie"),
        "gold",
        _ALL,
        _TRAIN,
        {part: (_RHAPSODIE.format(part),) for part in _ALL},
        transcribed=True,
    ),
    "parisstories": Corpus(
        "UD French ParisStories",
        "fr",
        _BY_SA,
        _treebank("UD_French-ParisStories"),
        "gold",
        _TRAIN,
        _TRAIN,
        {"train": (_PARIS_STORIES.format("train"), _PARIS_STORIES.format("dev"))},
        transcribed=True,
    ),
    "gsd-fr": Corpus(
        "UD French GSD",
        "fr",
        _BY_SA,
        _treebank("UD_French-GSD"),
        "fluent",
        _ALL,
        _TRAIN,
        {part: (_FRENCH_GSD.format("test" if part == "test" else "dev"),) for part in _ALL},
    ),
    "fredsum": Corpus(
        "FREDSum, debates",
        "fr",
        _BY_SA,
        "The contributors to github.com/linto-ai/FREDSum",
        "fluent",
        ("train", "dev"),
        _TRAIN,
    ),
    "duel-fr": Corpus("DUEL, French part", "fr", "None stated", _DUEL, "gold", ("test",)),
}
