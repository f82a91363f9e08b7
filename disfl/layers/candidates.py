"""Lists the candidate states of a batch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from disfl.crf.states import (
    DELETE_CHUNK,
    DELETE_SENTENCE,
    DELETE_WORD,
    KEEP_CHUNK,
    KEEP_SENTENCE,
    KEEP_WORD,
    States,
)
from disfl.observation.columns import AHEAD, BEGINS, FULL_STOP, GAP, PLACE, TAG, WORD, Observations
from disfl.system.compiled import compiled

CHUNK_WIDTH = 3
FRAME_WIDTH = 4
LONGEST_SPAN = 15
#: Bounds the work on text with no sentence breaks.
_LONGEST_SENTENCE = 40


@dataclass(frozen=True)
class Layers:
    """Every word is a state. With no chunks and `longest` 0, or with no frames, that layer is off."""

    chunks: np.ndarray  # [chunks, CHUNK_WIDTH] word ids, padded with 0, in sorted order
    frames: np.ndarray  # [frames, FRAME_WIDTH] tags, padded with 0, longest first
    longest: int  # every span of up to this many words is a deletable chunk

    @cached_property
    def _chunks_by_word(self) -> np.ndarray:
        return np.searchsorted(self.chunks[:, 0], np.arange((1 << 16) + 1)).astype(np.int32)

    def states(self, observations: Observations) -> States:
        """Every word, chunk and sentence that a path may keep or delete."""
        table = observations.table
        sentences = _match_frames(table, self.frames)
        listed = _list_states(table, self.chunks, self._chunks_by_word, sentences, self.longest)
        return States(observations.bounds, *listed)


@compiled
def _match_frames(table: np.ndarray, frames: np.ndarray) -> np.ndarray:
    """For each slot, the frame that starts there and the end of its sentence: [size, 2].

    Walks each sentence backwards, with the number of tags that every frame still lacks.
    """
    found = np.zeros((len(table), 2), np.int32)
    lacking = np.zeros(len(frames), np.int64)
    stop = 0
    for slot in range(len(table) - 1, -1, -1):
        if table[slot, WORD] == 0:
            continue
        if table[slot, AHEAD] == 0 or table[slot, GAP] >= FULL_STOP:
            stop = slot + 1
            for frame in range(len(frames)):
                lacking[frame] = 0
                for place in range(FRAME_WIDTH):
                    lacking[frame] += frames[frame, place] > 0
        if stop - slot > _LONGEST_SENTENCE or table[slot, PLACE] > BEGINS:
            continue
        for frame in range(len(frames) - 1, -1, -1):
            if frames[frame, lacking[frame] - 1] == table[slot, TAG]:
                if lacking[frame] == 1:
                    found[slot, 0], found[slot, 1] = frame + 1, stop
                else:
                    lacking[frame] -= 1
    return found


@compiled
def _list_states(
    table: np.ndarray, chunks: np.ndarray, chunks_by_word: np.ndarray, sentences: np.ndarray, longest: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    most = len(table) * (longest + CHUNK_WIDTH + 4)
    offsets = np.zeros(len(table) + 1, np.int32)
    starts, stops = np.empty(most, np.int32), np.empty(most, np.int32)
    types, units = np.empty(most, np.int8), np.zeros(most, np.int16)
    count = 0
    for slot in range(len(table)):
        word = table[slot, WORD]
        if word:
            stops[count], types[count] = slot + 1, KEEP_WORD
            stops[count + 1], types[count + 1] = slot + 1, DELETE_WORD
            count += 2
            room = min(longest, table[slot, AHEAD] + 1)
            for length in range(1, room + 1):
                stops[count], types[count] = slot + length, DELETE_CHUNK
                count += 1
            for chunk in range(chunks_by_word[word], chunks_by_word[word + 1]):
                length = 1
                while length < CHUNK_WIDTH and 0 < chunks[chunk, length] == table[slot + length, WORD]:
                    length += 1
                if length == CHUNK_WIDTH or chunks[chunk, length] == 0:
                    stops[count], types[count], units[count] = slot + length, KEEP_CHUNK, chunk + 1
                    count += 1
                    if length <= room:
                        units[offsets[slot] + 1 + length] = chunk + 1
            if sentences[slot, 0]:
                for kind in (KEEP_SENTENCE, DELETE_SENTENCE):
                    stops[count], types[count], units[count] = sentences[slot, 1], kind, sentences[slot, 0]
                    count += 1
        for state in range(offsets[slot], count):
            starts[state] = slot
        offsets[slot + 1] = count
    return offsets, starts[:count], stops[:count], types[:count], units[:count]
