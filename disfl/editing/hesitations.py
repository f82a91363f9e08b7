"""Labels for the level "fillers", which need only the words' spelling and no CRF."""

from collections.abc import Sequence

import numpy as np

from disfl.editing.labelling import FILLER, KEEP, Labelling
from disfl.editing.policy import Policy
from disfl.language import Language
from disfl.observation.observer import Speech
from disfl.observation.spelling import Memo, Vocabulary
from disfl.transcript import LABELS


class HesitationLabeller:
    """Finds filled pauses and marked fragments. `vocabulary` is the model's, if the language has one."""

    def __init__(self, language: Language, vocabulary: Vocabulary | None, policy: Policy) -> None:
        self._policy = policy
        self._hesitation = (vocabulary or language).hesitation
        self._is_doubtful = Memo(lambda word: language.may_hesitate(language.normalize(word)))

    def label(self, batch: Sequence[Speech]) -> Labelling:
        """The labels of all the batch's tokens, one utterance after another."""
        labels = np.array([label for speech in batch for label in self._labels(speech)], np.int8)
        return Labelling(labels, (labels != KEEP).astype(float), np.zeros(len(labels)))

    def _labels(self, speech: Speech) -> list[int]:
        words, doubtful = speech.words, self._is_doubtful
        labels = [
            LABELS.index(self._hesitation(words, speech.gaps, index)) if doubtful[word] else KEEP
            for index, word in enumerate(words)
        ]
        for phrases, label in ((self._policy.fillers, FILLER), (self._policy.protected, KEEP)):
            for index in phrases.find(words) if phrases else ():
                labels[index] = label
        return labels
