"""What each rule that overrides the model is worth, and what each threshold would give. On dev parts.

python -m benchmarks.overrides --data CORPORA --cases FILE... [--write]
"""

from dataclasses import replace
from hashlib import sha256
from itertools import islice
from pathlib import Path
from random import Random

from benchmarks.accuracy import TALK, Runs, add_model_options, read_cases
from benchmarks.publishing import argument_parser, publish, table
from disfl.cleanup import Cleaner
from disfl.editing.overrides import RULES
from disfl.editing.policy import Policy
from disfl.features.evidence import Evidence
from disfl.model import Model, model_file
from disfl.scoring import predict, score
from disfl.training.mixture import Mixer
from disfl.training.recipe import Recipe, Source, SparseOptions
from disfl.training.sources import Library

SETS = {"en": ("switchboard", "ami", "jle"), "zh": ("cs2w", "duel")}
THRESHOLDS = (0.3, 0.4, 0.5, 0.7)
MEANT_REPEATS = 2000
#: These need word times, the user's own lists or French elision, which the sets lack.
UNTESTED = ("protected_words", "long_silence", "half_a_word")


def remembering(model: Model) -> Model:
    """The same model, but scoring each batch only once, since no rule or threshold changes the scores."""
    known: dict[bytes, tuple] = {}

    class Remembering(Model):
        def family_scores(self, evidence: Evidence) -> tuple:
            key = sha256(evidence.observations.table.tobytes()).digest()
            return known.get(key) or known.setdefault(key, super().family_scores(evidence))

    return Remembering(**vars(model))


def meant_repeats(model: Model, data: Path) -> list[str]:
    """Sentences of dev talk, each with a made-up repeat that is meant. Half are bare."""
    source = Source(TALK[model.language.code], "dev", use="negatives")
    recipe = Recipe("", model.language.code, joined=0, sparse=SparseOptions((source,)))
    mixer = Mixer(recipe, Library(model.language, Path(), data, holds_out=False), model.front.observer)
    samples = mixer.epoch([source], Random(0))[1]
    return ["".join(word.text + word.after for word in sample) for sample in islice(samples, MEANT_REPEATS)]


def measure(
    cleaner: Cleaner, runs: Runs, meant: list[str], cases: list[dict[str, str]]
) -> tuple[float, float, int, int]:
    """Mean edit-word F1; tokens deleted in 1,000 of edited talk; meant repeats cut; and cases right."""
    model = cleaner.language
    f1 = [score(runs.gold(name), predict(cleaner, runs.gold(name))).words.f1 for name in SETS[model]]
    results = cleaner.clean_many(result.verbatim for result in runs.gold(TALK[model], "written"))
    deleted = [token.deleted for result in results for token in result.tokens]
    right = sum(
        cleaner.clean(case["input"]).text == case["expected"] for case in cases if case["model"] == model
    )
    cut = sum(any(token.label == "edit" for token in result.tokens) for result in cleaner.clean_many(meant))
    return 100 * sum(f1) / len(f1), 1000 * sum(deleted) / len(deleted), cut, right


def main() -> None:
    parser = argument_parser(__doc__)
    add_model_options(parser, list(SETS))
    parser.add_argument("--cases", type=Path, nargs="*", default=[], help="as for benchmarks.accuracy")
    arguments = parser.parse_args()
    cases = [case for path in arguments.cases for case in read_cases(path)]
    runs, worth, thresholds = Runs(arguments.data, "dev", {}), [], []
    for name in arguments.models:
        model = remembering(model_file.read_model(vars(arguments)[name] or name))
        policy, sets = Policy.of(model), (runs, meant_repeats(model, arguments.data), cases)
        for threshold in sorted({*THRESHOLDS, model.threshold}):
            f1, harm, *counts = measure(Cleaner(model, replace(policy, threshold=threshold)), *sets)
            shown = f"**{threshold}**" if threshold == model.threshold else threshold
            thresholds.append([f"`{name}`", shown, f"{f1:.1f}", f"{harm:.2f}", *counts])
        whole = measure(Cleaner(model), *sets)
        for rule in RULES:
            if rule.spaced in (None, model.language.is_spaced) and rule.name not in UNTESTED:
                without = measure(Cleaner(model, replace(policy, switched_off=frozenset([rule.name]))), *sets)
                f1, harm, cut, right = (one - other for one, other in zip(whole, without, strict=True))
                changes = f"{f1:+.2f}", f"{harm:+.2f}", f"{cut:+d}", f"{right:+d}"
                worth.append([f"`{name}`", f"`{rule.name}`", *changes])
    header = ["F1", "Deleted per 1,000", "Meant repeats cut", "Cases right"]
    publish("thresholds", table(["Model", "Threshold", *header], thresholds), arguments.write)
    publish("overrides", table(["Model", "Rule", *header], worth), arguments.write)


if __name__ == "__main__":
    main()
