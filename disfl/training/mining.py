"""Hard negatives: the fluent sentences from which the model so far would cut something."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from random import Random

import numpy as np

from disfl.model import Model
from disfl.system.batching import in_batches
from disfl.training.monitor import Monitor
from disfl.training.opinions import opinions
from disfl.training.recipe import Source
from disfl.training.samples import Sample, disguised, fluent, run_together, with_fillers
from disfl.training.sources import Library, origin, title

#: Well under any threshold, so that near misses count too.
_LEAST_BELIEF = 0.2
_MOST_JOINED = 4
#: A cut this near the end of its sentence may be owed to the next one.
_REPAIR_REACH = 6


class Miner:
    """Each round reads on from where the last one stopped, and adds to what that found."""

    def __init__(self, library: Library, monitor: Monitor, bare: float, seed: int) -> None:
        self._library, self._monitor, self._bare, self._seed = library, monitor, bare, seed
        self._read: dict[Source, int] = {}
        self._found: dict[Source, set[tuple[int, int]]] = {}

    def mine(self, source: Source, model: Model, round: str) -> None:
        """Run the model over the next share of the source."""
        key, size = _pool(source), len(self._library.samples(source))
        first = self._read.get(key, 0)
        self._read[key] = stop = first + max(int((source.mine or 0) * size), 1)
        name = f"{title(source)}, with fillers" if source.hesitant else title(source)
        step = f"mining {name} for {round}"
        if not (saved := self._monitor.resume(step)):
            found = sorted(set(self._search(source, range(first, stop), model, Random(self._seed + first))))
            saved = {}, {"runs": np.array(found, np.int32).reshape(-1, 2)}
            self._monitor.save(step, *saved)
            self._monitor.say(f"Mined {len(found):,} of {stop - first:,} sentences of {name}")
        self._found.setdefault(key, set()).update(map(tuple, saved[1]["runs"].tolist()))

    def found(self, source: Source) -> list[range]:
        """The places of all that has been mined from the source."""
        return [range(*run) for run in sorted(self._found.get(_pool(source), ()))]

    def _search(
        self, source: Source, places: range, model: Model, random: Random
    ) -> Iterator[tuple[int, int]]:
        samples = self._library.samples(source)

        def spoken(units: list[Sample]) -> Sample:
            if source.hesitant:
                units = [with_fillers(unit, self._library.language, random) for unit in units]
            return disguised(run_together(units), self._bare, random)

        def draws() -> Iterator[tuple[int, list[Sample]]]:
            place = places.start
            while place < places.stop:
                first = place % len(samples)
                stop = min(first + min(random.randint(1, _MOST_JOINED), places.stop - place), len(samples))
                yield first, [fluent(samples[index]) for index in range(first, stop)]
                place += stop - first

        for batch in in_batches(draws(), lambda draw: sum(map(len, draw[1]))):
            shown = [spoken(units) for _, units in batch]
            for (first, units), sample, opinion in zip(batch, shown, opinions(model, shown), strict=True):
                stops = list(accumulate(map(len, units)))
                is_written = np.array([word.label != "filler" for word in sample], bool)
                for token in np.flatnonzero(opinion[is_written] > _LEAST_BELIEF).tolist():
                    unit = int(np.searchsorted(stops, token, "right"))
                    reaches_next = stops[unit] - token <= _REPAIR_REACH and unit + 1 < len(units)
                    yield first + unit, first + unit + 1 + reaches_next


def _pool(source: Source) -> Source:
    """What is hard only with fillers in it is kept apart."""
    return replace(origin(source), hesitant=source.hesitant)
