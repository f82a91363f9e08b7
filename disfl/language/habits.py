"""How a language's speakers hesitate, correct themselves and repeat on purpose: what synthesis draws on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Tags = tuple[str, ...]
#: Choices with their relative frequencies.
Weights = Mapping[str, float]


@dataclass(frozen=True)
class Doubling:
    """Grammar that says something twice: one of `forms` takes a word's place.

    In a form, `{word}` is the word, `{first}` its first token and `{any}` one of `parts`. Each condition
    holds if it is empty: the word has one of `tags`, is one of `words`, and stands between
    words or tags in `before` and `after`. With `listed`, the word said twice is in the dictionary.
    """

    forms: tuple[str, ...]
    tags: Tags = ()
    words: tuple[str, ...] = ()
    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    listed: bool = False


@dataclass(frozen=True)
class Circumstance:
    """When, or how much: one of `forms`, with one of `choices` for its `{}`. Each is a rival of the rest."""

    forms: tuple[str, ...]
    choices: tuple[str, ...]


@dataclass(frozen=True)
class Habits:
    """Tags are those of the language's tagger."""

    space: str
    comma: str
    full_stop: str
    dash: str
    trailing_off: tuple[str, ...]
    fillers: Weights
    asides: Weights
    #: What announces a repair; and what takes back a whole sentence, whatever follows.
    corrections: Weights
    retractions: Weights
    #: What brings in the thing that is not meant, as in "Monday, not Tuesday".
    denials: Weights
    conjunctions: Weights
    subordinators: Weights
    digits: tuple[str, ...]
    numerals: tuple[str, ...]
    #: The names of operators, and of the other symbols that people dictate.
    operators: tuple[str, ...]
    symbols: tuple[str, ...]
    #: What joins an adjective to its noun.
    attributive: str

    nouns: Tags
    verbs: Tags
    adjectives: Tags
    numbers: Tags
    prepositions: Tags
    #: What can stand before a noun in its phrase.
    modifiers: Tags
    #: The tags of words that get corrected, and of those that can end one clause and begin the next.
    corrected_tags: Weights
    chained_tags: Weights
    #: The tags of words that can be left out, that lead into a sentence, and that can end a whole one.
    optional_tags: Tags
    linking_tags: Tags
    closing_tags: Tags
    #: The tags that open an item of a list such as "to schools, to banks and to shops".
    list_openers: Tags

    #: Disfluencies for each word of text.
    rate: float
    #: The methods of `synthesis.disfluencies` and of `synthesis.meant`, by name.
    slips: Weights
    meant: Weights
    doublings: tuple[Doubling, ...]

    #: What an elided word, normalized, may be said as when the word after it is not yet chosen.
    full_forms: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: For a language with no corpus of short requests: the share of sentences that are cut down to a verb
    #: and what completes it, and what is then added to some.
    clipped: float = 0.0
    circumstances: tuple[Circumstance, ...] = ()
