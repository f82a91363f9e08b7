"""The user's say over what is deleted."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from disfl.errors import DisflError
from disfl.language.base import Language, Phrase
from disfl.model import Model
from disfl.transcript import LEVELS, Level

_CAUTIOUS_THRESHOLD = 0.7


class PhraseList:
    """Words and phrases that match whatever their case, script or punctuation."""

    def __init__(self, texts: Iterable[str], language: Language) -> None:
        self._language = language
        self._by_first_word: dict[str, list[Phrase]] = {}
        for text in [texts] if isinstance(texts, str) else texts:
            if not (phrase := language.phrase(text)):
                raise DisflError(f"{text!r} holds no word", "Give a word or a phrase to protect or delete.")
            self._by_first_word.setdefault(phrase[0], []).append(phrase)

    def __bool__(self) -> bool:
        return bool(self._by_first_word)

    def find(self, words: Sequence[str]) -> list[int]:
        """The index of every word that is in a match."""
        said = tuple(map(self._language.normalize, words))
        return [
            index
            for start, word in enumerate(said)
            for phrase in self._by_first_word.get(word, ())
            if said[start : start + len(phrase)] == phrase
            for index in range(start, start + len(phrase))
        ]


@dataclass(frozen=True)
class Policy:
    """`switched_off` names rules of `overrides.RULES` to do without, so that their worth can be measured."""

    threshold: float
    drops_markers: bool
    protected: PhraseList
    fillers: PhraseList
    switched_off: frozenset[str] = frozenset()
    #: Whether only filled pauses and marked fragments go.
    fillers_only: bool = False

    @classmethod
    def of(
        cls,
        model: Model | Language,
        level: Level = "default",
        threshold: float | None = None,
        protect: Iterable[str] = (),
        fillers: Iterable[str] = (),
    ) -> "Policy":
        """The policy for the arguments of `load`, which are checked here. A language stands for no model."""
        if level not in LEVELS:
            raise DisflError(f"there is no level {level!r}", f"Choose from: {', '.join(LEVELS)}.")
        language, usual = (model.language, model.threshold) if isinstance(model, Model) else (model, 0.5)
        if threshold is None:
            threshold = max(usual, _CAUTIOUS_THRESHOLD if level == "cautious" else 0)
        if not 0 <= threshold <= 1:
            raise DisflError(f"the threshold {threshold} is not a probability", "Give a number from 0 to 1.")
        lists = PhraseList(protect, language), PhraseList(fillers, language)
        return cls(threshold, level == "aggressive", *lists, fillers_only=level == "fillers")
