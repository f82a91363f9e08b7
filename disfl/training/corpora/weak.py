"""Weak labels from a verbatim transcript and its cleaned twin.

What the twin drops is an edit only if it looks like one. Editors also drop markers, reword, mishear and leave
stumbles in, so a sentence with a difference that cannot be explained, or a stumble left in, is left out.
"""

import re
from collections.abc import Iterator, Sequence, Set
from itertools import pairwise

from disfl.editing.alignment import matching_blocks, placements
from disfl.editing.marked_words import Word, to_result
from disfl.language import get_language
from disfl.language.base import Phrase
from disfl.training.corpora.sentences import running_words
from disfl.transcript import Result

_LONGEST_EDIT = 14
_LONGEST_RESTART = 7
_LONGEST_PHRASE = 5
_LONGEST_MISHEARING = 3
_SHORTEST_CLAUSE = 5
_LONGEST_SENTENCE = 120
_BROKEN_OFF = re.compile(r"[-–—…]|\.\.")
_HESITATIONS = ("filler", "fragment")


def weak_labels(verbatim_text: str, cleaned_text: str, language: str) -> list[Result]:
    """The sentences of `verbatim_text` that can be labelled with confidence. Ids are sentence numbers."""
    rules = get_language(language)
    cleaned = [
        rules.normalize(word.text) for word in running_words(cleaned_text, language) if word.label == "keep"
    ]
    labeller = _Labeller(running_words(verbatim_text, language, set(cleaned)), language)
    labeller.compare(cleaned)
    return [
        to_result(sentence, str(number), normalize=rules.normalize)
        for number, (sentence, sure) in enumerate(labeller.sentences(), 1)
        if sure
    ]


class _Labeller:
    """Works on the verbatim words but for fillers and fragments, which need no twin to be recognised."""

    def __init__(self, words: list[Word], language: str) -> None:
        self._rules = get_language(language)
        self._asides = self._rules.markers | self._rules.style_phrases
        self._openings = self._asides | {(word,) for word in self._rules.links}
        self._interregna = self._asides | self._rules.editing_terms
        self._all_words = words
        self._places = [index for index, word in enumerate(words) if word.label not in _HESITATIONS]
        self._words = [words[index] for index in self._places]
        self._keys = [self._rules.normalize(word.text) for word in self._words]
        self._is_punctuated = any(word.after.strip() for word in words)
        self._doubtful: set[int] = set()

    def compare(self, cleaned: Sequence[str]) -> None:
        stretches = [
            (ours, theirs) for ours, theirs, same in matching_blocks(self._keys, cleaned) if not same
        ]
        dropped = [ours for ours, theirs in stretches if ours and not theirs]
        for run in self._leftmost(dropped, {index for ours, theirs in stretches if theirs for index in ours}):
            self._explain_dropped(run)
        self._label_set_off_markers()
        self._find_stumbles_left_in()
        for ours, theirs in stretches:
            if ours and theirs:
                self._explain_reworded(ours, len(theirs))

    def sentences(self) -> Iterator[tuple[list[Word], bool]]:
        """Each sentence and whether its labels are sure. One in doubt comes clause by clause."""
        doubtful = {self._places[index] for index in self._doubtful}
        words = self._all_words
        clauses, start = [], 0
        for stop, word in enumerate(words, 1):
            overlong = stop - start >= _LONGEST_SENTENCE and word.label == "keep"
            ends = (word.ends_unit and word.label != "edit") or overlong or stop == len(words)
            if ends or self._ends_clause(start, stop):
                clauses.append(range(start, stop))
                start = stop
            if ends:
                sentence = range(clauses[0].start, stop)
                for part in [sentence] if doubtful.isdisjoint(sentence) else clauses:
                    yield words[part.start : part.stop], doubtful.isdisjoint(part)
                clauses = []

    def _ends_clause(self, start: int, stop: int) -> bool:
        last, first = self._all_words[stop - 1 : stop + 1]
        is_finished = last.label == "keep" and self._class_of(last.text.lower()) is None
        is_linked = last.after.strip() == "," and first.text in self._rules.links
        return is_linked and is_finished and stop - start >= _SHORTEST_CLAUSE

    def _leftmost(self, dropped: list[range], reworded: Set[int]) -> list[range]:
        """Move each run to the first copy, and merge those that then touch. "You know" stays in one piece."""
        runs: list[range] = []
        for run in dropped:
            while True:
                floor = max(runs[-1].stop if runs else 0, run.start - 2 * _LONGEST_EDIT)
                floor = max([floor, *(index + 1 for index in range(floor, run.start) if index in reworded)])
                options = placements(self._keys, run, range(floor, run.stop))
                if (
                    runs
                    and options[0].start == runs[-1].stop
                    and len(runs[-1]) + len(run) <= 2 * _LONGEST_EDIT
                ):
                    run = range(runs.pop().start, options[0].stop)
                    continue
                asides = [option for option in options if self._is_uncopied_aside(option)]
                runs.append((asides or options)[0])
                break
        return runs

    def _is_uncopied_aside(self, run: range) -> bool:
        return self._strip_end(run, self._asides).stop == run.start and not self._is_copied(run, run.stop)

    def _explain_dropped(self, run: range) -> None:
        if len(run) > 3 * _LONGEST_EDIT:
            self._doubtful.update(run)
            return
        # A backchannel or a whole aside is often dropped together with the start of the next sentence.
        for index in reversed(run[:-1]):
            if self._words[index].ends_unit:
                self._explain_dropped(range(run.start, index + 1))
                run = range(index + 1, run.stop)
                break
        resume = self._skip(run.stop, self._asides)
        for core in self._cores(run):
            if not core and not self._is_stuttered(run):
                self._label_markers(run)
                return
            if core and any(self._looks_abandoned(core, start) for start in {run.stop, resume}):
                self._label_markers(range(run.start, core.start))
                self._label_edit(core, run.stop)
                return
        if self._is_all_style(run):
            return
        for length in range(min(len(run) - 1, run.start), 0, -1):
            # Of "a a b b" the alignment may have dropped the middle.
            first = range(run.start - length, run.start)
            if (
                self._is_copied(first, run.start)
                and self._is_untouched(first)
                and not self._is_all_style(first)
            ):
                self._label_edit(first, first.stop)
                self._explain_dropped(range(run.start + length, run.stop))
                return
        # A word or two from the midst of a phrase is a matter of hearing or style.
        in_stride = self._is_punctuated and not any(map(self._pauses_after, run))
        if len(run) > _LONGEST_MISHEARING or not in_stride:
            self._doubtful.update(run)

    def _cores(self, run: range) -> Iterator[range]:
        """What may be the reparandum, likeliest first. An empty one means that the run is all asides."""
        bare = range(min(self._skip(run.start, self._openings), run.stop), run.stop)
        core = self._strip_end(bare, self._interregna)
        plain = self._strip_end(bare, self._asides)
        if core and self._is_punctuated:
            # "It was just, it was": what comes before the pause is abandoned with the rest.
            pause = next((i for i in range(core[-1], run.stop) if self._pauses_after(i)), core[-1])
            core = range(core.start, pause + 1)
        for start in range(run.start, min(bare.start + 1, run.stop)):
            # Asides belong to the reparandum where the repair says them again: "and so, and so we".
            if self._is_copied(range(start, start + 1), run.stop):
                whole = range(start, run.stop)
                trimmed = self._strip_end(whole, self._rules.markers)
                for option in (whole, trimmed):
                    if option and self._is_copied(option, run.stop) and not self._is_all_style(option):
                        yield option
                if core:
                    yield range(start, core.stop)
        if core or not plain:
            yield core
        if plain and plain != core:
            yield plain

    def _is_all_style(self, run: range) -> bool:
        """Whether a repeated run is only agreement or emphasis, as in "yeah, yeah" and "very, very"."""
        return all(self._keys[index] in self._rules.repeated_for_effect - self._rules.links for index in run)

    def _is_stuttered(self, run: range) -> bool:
        return any(
            self._keys[i] == self._keys[i + 1] and self._keys[i] in self._rules.links for i in run[:-1]
        )

    def _looks_abandoned(self, core: range, resume: int) -> bool:
        said = self._keys[core.start : core.stop]
        later = self._keys[resume : resume + len(said) + 2]
        last = self._words[core[-1]]
        if (
            not later
            or len(said) > _LONGEST_EDIT
            or "\n" in "".join(w.after for w in self._words[core.start : resume])
        ):
            return False
        if last.ends_unit or self._is_all_style(core):
            return False
        if said == later[: len(said)]:
            return True
        stems = {word.partition("'")[0] for word in later}
        shared = sum(word.partition("'")[0] in stems for word in said)
        same_start = said[0].partition("'")[0] == later[0].partition("'")[0]
        if same_start and 2 * shared >= len(said):
            return True
        unfinished = self._class_of(said[-1]) is not None
        if len(said) > _LONGEST_RESTART:
            return self._is_broken_off(core[-1]) and (same_start or 2 * shared >= len(said))
        if self._is_broken_off(core[-1]):
            return True
        if not self._pauses_after(core[-1]):
            return same_start and unfinished
        if len(said) == 1 and not unfinished:
            return len(said[0]) > 3 and said[0][:4] == later[0][:4]
        return same_start or unfinished or 2 * shared > len(said)

    def _explain_reworded(self, ours: range, their_length: int) -> None:
        """Another spelling or hearing changes no label, but a much longer one may hide an edit."""
        kept = [index for index in ours if self._words[index].label == "keep"]
        spare = sum((self._keys[index],) not in self._asides for index in kept) - their_length
        hesitates = any(self._pauses_after(index) for index in kept[:-1])
        if len(ours) > _LONGEST_EDIT or spare > (0 if hesitates else 2):
            self._doubtful.update(ours)

    def _label_edit(self, core: range, stop: int) -> None:
        for index in core:
            self._words[index].label = "edit"
        first = core.start
        for index in core[:-1]:
            starts_over = self._keys[index + 1] == self._keys[first]
            if starts_over and (self._pauses_after(index) or index == first):
                self._words[index].point, first = True, index + 1
        self._words[core[-1]].point = True
        interregnum = range(core.stop, stop)
        self._label_markers(interregnum)
        for phrase in self._phrases_in(interregnum, self._rules.editing_terms - {("oh",)}):
            for index in phrase:
                self._words[index].label = "editing_term"

    def _label_markers(self, run: range) -> None:
        for phrase in self._phrases_in(run, self._rules.markers):
            for index in phrase:
                self._words[index].label = "marker"

    def _label_set_off_markers(self) -> None:
        """Between commas a phrase such as "you know" is a marker, even where the twin keeps it."""
        for phrase in self._phrases_in(range(len(self._keys)), self._rules.markers):
            opens = phrase.start == 0 or self._pauses_after(phrase.start - 1)
            is_kept = all(self._words[index].label == "keep" for index in phrase)
            if opens and is_kept and self._words[phrase[-1]].after.strip() in (",", "，"):
                self._label_markers(phrase)

    def _find_stumbles_left_in(self) -> None:
        """Label the plain ones, such as "the, the", and doubt the sentences of the others."""
        kept = [index for index, word in enumerate(self._words) if word.label == "keep"]
        keys = [self._keys[index] for index in kept]
        for stop, index in enumerate(kept[:-1], 1):
            if self._words[index].ends_unit:
                continue
            key, word_class = keys[stop - 1], self._class_of(keys[stop - 1])
            if not self._pauses_after(index):
                if word_class is not None and key == keys[stop] and key not in self._rules.doubled_by_grammar:
                    self._doubtful.add(index)
                continue
            lengths = range(1, min(stop, _LONGEST_RESTART) + 1)
            copy = next((n for n in lengths if keys[stop - n : stop] == keys[stop : stop + n]), 0)
            if copy:
                self._explain_copy(kept[stop - copy : stop], kept[stop + copy - 1])
            elif _BROKEN_OFF.search(self._words[index].after):
                self._doubtful.add(index)
            elif word_class is not None or self._hesitations_after(index):
                earlier = keys[max(stop - 4, 0) : stop + 1]
                if word_class is None:  # Lists repeat a word too; two in a row are suspect.
                    suspect = keys[stop : stop + 2] in map(list, pairwise(earlier))
                else:
                    suspect = keys[stop] in earlier[:-1] or self._class_of(keys[stop]) == word_class
                if suspect or (self._is_broken_off(index) and keys[stop] in earlier[:-1]):
                    self._doubtful.add(index)

    def _explain_copy(self, first: list[int], second_end: int) -> None:
        run, last = range(first[0], first[-1] + 1), first[-1]
        if self._is_all_style(run) and not self._is_broken_off(last):
            return
        unfinished = self._class_of(self._keys[last]) is not None
        goes_on = not self._pauses_after(second_end) and (len(run) > 1 or bool(self._hesitations_after(last)))
        if self._is_untouched(run) and (unfinished or goes_on or self._is_broken_off(last)):
            self._label_edit(run, run.stop)
        else:
            self._doubtful.add(last)

    def _class_of(self, word: str) -> int | None:
        stem = word.partition("'")[0]
        return next((number for number, words in enumerate(self._rules.unfinished) if stem in words), None)

    def _is_untouched(self, run: range) -> bool:
        """Whether these are kept words, short of their sentence's end."""
        return all(self._words[index].label == "keep" and not self._words[index].ends_unit for index in run)

    def _is_copied(self, run: range, resume: int) -> bool:
        return self._keys[run.start : run.stop] == self._keys[resume : resume + len(run)]

    def _hesitations_after(self, index: int) -> list[Word]:
        stop = self._places[index + 1] if index + 1 < len(self._places) else len(self._all_words)
        return self._all_words[self._places[index] + 1 : stop]

    def _pauses_after(self, index: int) -> bool:
        return bool(self._words[index].after.strip() or self._hesitations_after(index))

    def _is_broken_off(self, index: int) -> bool:
        cut_off = any(word.label == "fragment" for word in self._hesitations_after(index))
        return cut_off or bool(_BROKEN_OFF.search(self._words[index].after))

    def _phrase_length(self, start: int, stop: int, phrases: Set[Phrase]) -> int:
        lengths = range(min(_LONGEST_PHRASE, stop - start), 0, -1)
        return next((n for n in lengths if tuple(self._keys[start : start + n]) in phrases), 0)

    def _phrases_in(self, run: range, phrases: Set[Phrase]) -> Iterator[range]:
        start = run.start
        while start < run.stop:
            length = self._phrase_length(start, run.stop, phrases)
            if length:
                yield range(start, start + length)
            start += length or 1

    def _skip(self, start: int, phrases: Set[Phrase]) -> int:
        stop = min(start + 3 * _LONGEST_EDIT, len(self._keys))
        while length := self._phrase_length(start, stop, phrases):
            start += length
        return start

    def _strip_end(self, run: range, phrases: Set[Phrase]) -> range:
        stop = run.stop
        while stop > run.start:
            lengths = range(min(_LONGEST_PHRASE, stop - run.start), 0, -1)
            length = next((n for n in lengths if tuple(self._keys[stop - n : stop]) in phrases), 0)
            if not length:
                break
            stop -= length
        return range(run.start, stop)
