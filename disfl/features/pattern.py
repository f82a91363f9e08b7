"""Pattern match: where words and tags recur, and how closely what follows a span copies it."""

import numpy as np

from disfl.crf.states import DELETE_CHUNK, States
from disfl.observation import columns
from disfl.observation.columns import (
    AHEAD,
    CUE,
    GAP,
    IDENTITY,
    LETTER_BITS,
    LETTERS,
    MOST_LETTERS,
    RULE,
    RULE_AT,
    SKIP,
    SOUND,
    TAG,
)
from disfl.system.compiled import compiled

#: Each measure of a span, and its width in bits. All from `size` on are 0 unless it is a deleted chunk.
MEASURES = {
    "type": 3,
    "length": 4,
    "mined": 15,  # its chunk or frame
    "size": 2,  # one word, two, or more
    "copied": 3,  # the repair begins with: none of it, one word, several, all but the last, all
    "shared": 3,  # the share of its words that the repair has, in quarters
    "parallel": 2,  # the share of its tags that line up with the repair's, in thirds
    "onset": 2,  # the two first words share: nothing, a tag, a sound, everything
    "retrace": 2,  # its first word comes back as the repair's second, third or fourth
    "closing": 2,  # its last word comes back: never, early, in place, late
    "extends": 2,  # the word before it also ends it (1) or begins the repair (2)
    "stepped": 2,  # the kind of cue phrase between it and the repair
    "broken": 2,  # the strongest break within it: none, a comma or hesitation, a sentence's end
    "rule": 10,
}
(
    _TYPE,
    _LENGTH,
    _MINED,
    _SIZE,
    COPIED,
    _SHARED,
    _PARALLEL,
    _ONSET,
    _RETRACE,
    _CLOSING,
    _EXTENDS,
    STEPPED,
    _BROKEN,
    _RULE,
) = range(len(MEASURES))
_MEASURE_COUNT = len(MEASURES)
ALL_BUT_LAST, WHOLE_COPY = 3, 4
_FARTHEST_COPY = 12
_FARTHEST_MATCH = 40
_FARTHEST_WHOLE_WORD = 4

WORD_TEMPLATES = (
    "copy@0 copy@1 copy@-1",
    "+copy@0 word@0",
    "+copy@0 tag@0 tag@1",
    "+copy@0 tag@-1 tag@0",
    "+pair_copy@0 word@0 word@1",
    "pair_copy@0 pair_copy@-1 pair_copy@1",
    "+back@0 tag@0",
    "+back@1 word@1",
    "+back@1 tag@0 tag@1",
    "back@1 back@2 back@3",
    "+sound_copy@0 copy@0 place@0",
    "+tag_pair_copy@0 tag@0 tag@1",
    "+unit@0 +copy@0 place@0",
    "+frequency@0 place@0 copy@0",
    "+partial@0 word@0",
    "+copy@0 pair@-1 pair@0 pair@1",
)
SPAN_TEMPLATES = (
    "+size length copied shared onset extends",
    "+size copied parallel onset retrace closing",
    "+size copied onset gap@last hesitation@last stepped",
    "+size broken copied shared stepped parallel",
    "+onset size copied tag@first tag@last",
    "+onset size parallel hesitation@last stepped tag@last place@next",
    "+onset size copied word@first",
    "+onset size shared word@last",
    "+onset copied tag@before tag@first",
    "+size word@first word@repair",
    "+copied size place@first place@last place@next tag@repair",
)


@compiled
def _letters_begun(letters: int, later: int) -> int:
    """How many letters a word has if a later word begins with all of them, and else 0."""
    count = 0
    while letters >> LETTER_BITS * count:
        count += 1
    return count if later & ((1 << LETTER_BITS * count) - 1) == letters else 0


@compiled
def find_copies(table: np.ndarray) -> np.ndarray:
    """Fill in the copy distances. In the result, bit d of a slot says that its word recurs d words on."""
    recurs = np.zeros(len(table), np.int64)
    for slot in range(len(table) - 1, -1, -1):
        for distance in range(min(table[slot, AHEAD], _FARTHEST_MATCH), 0, -1):
            other = slot + distance
            same = table[slot, IDENTITY] == table[other, IDENTITY]
            recurs[slot] |= np.int64(same) << distance
            if distance > _FARTHEST_COPY:
                continue
            if same:
                table[slot, columns.COPY] = distance
                if table[other, columns.BACK] == 0:
                    table[other, columns.BACK] = distance
                if table[slot + 1, IDENTITY] == table[other + 1, IDENTITY]:
                    table[slot, columns.PAIR_COPY] = distance
            elif table[slot, SOUND] == table[other, SOUND]:
                table[slot, columns.SOUND_COPY] = distance
            if not same and distance <= _FARTHEST_WHOLE_WORD:
                begun = _letters_begun(table[slot, LETTERS], table[other, LETTERS])
                if begun > 1 or (begun and distance == 1):
                    table[slot, columns.PARTIAL] = begun if distance == 1 else MOST_LETTERS + 1
            same_tags = (
                table[slot, TAG] == table[other, TAG] and table[slot + 1, TAG] == table[other + 1, TAG]
            )
            if same_tags and 2 <= distance <= 6:
                table[slot, columns.TAG_PAIR_COPY] = distance
    return recurs


def measure_spans(table: np.ndarray, recurs: np.ndarray, states: States) -> tuple[np.ndarray, np.ndarray]:
    """Each state's anchors (first word, last word, first word of the repair) and its `MEASURES`."""
    return _measure(table, recurs, states.starts, states.stops, states.types, states.units)


@compiled
def _measure(
    table: np.ndarray,
    recurs: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
    types: np.ndarray,
    units: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    anchors = np.empty((len(starts), 3), np.int32)
    out = np.zeros((len(starts), _MEASURE_COUNT), np.int16)
    for state in range(len(starts)):
        first, stop = starts[state], stops[state]
        length, repair = stop - first, stop
        anchors[state, 0], anchors[state, 1], anchors[state, 2] = first, stop - 1, stop
        out[state, _TYPE], out[state, _LENGTH], out[state, _MINED] = (
            types[state],
            min(length, 15),
            units[state],
        )
        if types[state] != DELETE_CHUNK:
            continue
        if table[stop, SKIP] and table[stop, IDENTITY] != table[first, IDENTITY]:
            repair += table[stop, SKIP]
            anchors[state, 2], out[state, STEPPED] = repair, table[stop, CUE]
        shift = repair - first
        window = (np.int64(1) << (length + 2)) - 1
        copied = shared = parallel = broken = rule = 0
        for slot in range(first, stop):
            if copied == slot - first:
                copied += (recurs[slot] >> shift) & 1
            shared += (recurs[slot] >> (repair - slot)) & window != 0
            parallel += shift <= table[slot, AHEAD] and table[slot, TAG] == table[slot + shift, TAG]
            if slot + 1 < stop:
                pauses = table[slot, GAP] >= columns.COMMA or table[slot, columns.HESITATION] > 0
                broken = max(broken, 2 if table[slot, GAP] >= columns.FULL_STOP else 1 if pauses else 0)
            if slot + table[slot, RULE_AT] >= stop and (rule == 0 or table[slot, RULE] < rule):
                rule = table[slot, RULE]
        out[state, _SIZE] = min(length, 3)
        out[state, COPIED] = (
            WHOLE_COPY if copied == length else ALL_BUT_LAST if 0 < copied == length - 1 else min(copied, 2)
        )
        out[state, _SHARED] = (4 * shared + length // 2) // length
        out[state, _PARALLEL] = 3 * parallel // length
        out[state, _BROKEN], out[state, _RULE] = broken, rule
        if copied:
            out[state, _ONSET] = 3
        elif table[first, SOUND] == table[repair, SOUND]:
            out[state, _ONSET] = 2
        else:
            out[state, _ONSET] = table[first, TAG] == table[repair, TAG]
        later = recurs[first] >> (shift + 1)
        out[state, _RETRACE] = 1 if later & 1 else 2 if later & 2 else 3 if later & 4 else 0
        last = recurs[stop - 1] >> (repair - stop + 1)
        if (last >> (length - 1)) & 1:
            out[state, _CLOSING] = 2
        elif last & ((1 << length) - 1):
            out[state, _CLOSING] = 1
        elif (last >> length) & 7:
            out[state, _CLOSING] = 3
        before = recurs[first - 1]
        out[state, _EXTENDS] = 2 if (before >> (shift + 1)) & 1 else (before >> length) & 1
    return anchors, out
