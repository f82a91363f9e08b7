"""Pick the model for a text, and refuse a language that has none.

English fillers are words elsewhere (Portuguese "um", German "er"), so the English model would delete
meant words. Refusal needs positive evidence of another language: a name or a number is never enough.
"""

import re
import unicodedata
from collections import Counter
from functools import cache, lru_cache
from os import PathLike

from disfl.errors import DisflError
from disfl.language import CODES, FILLER_CODES, LATIN_CODES, get_language, shown_in
from disfl.language.clues import (
    CANTONESE,
    DECISIVE,
    ENGLISH,
    ENGLISH_SPELLING,
    MANDARIN,
    NAMES,
    OPEN_ENDING,
    OTHERS,
    SMALL_WORDS,
    WITH_OPEN_ENDINGS,
    Clues,
)
from disfl.language.scripts import HAN_RUN, LATIN_LANGUAGE, language_of

_MODELS = {NAMES[code]: code for code in CODES}
_UNDECLARED = frozenset("und mul mis zxx xx x auto unknown undefined none null multi default".split())
_SLICES, _SLICE_LENGTH = 8, 600
_ENOUGH_CLUES = 2.0
#: Fewer words, unless they are a sentence, may be a phrase that English has borrowed: "café au lait".
_FEWEST_WORDS = 4
#: The lead over a neighbour that settles which of them a text is in.
_CLEAR_LEAD = 1.0

_KANA = re.compile("[\u3041-\u3096\u30a1-\u30fa\uff66-\uff9d]")
_LATIN = "A-Za-zÀ-ÖØ-öø-ɏ\u1e00-\u1eff"
_LATIN_WORD = re.compile(f"[{_LATIN}][{_LATIN}0-9]*(?:['·][{_LATIN}]+)*")
_ASCII_WORD = re.compile(r"[a-z][a-z0-9]*(?:'[a-z]+)*")
_HAN_TEXT = re.compile("[\u4e00-\u9fff0-9 ，。？！、；：“”…—,.?!]*")
_ADDRESS = re.compile(r"(?<![!-~])[!-~]*?(?:://|@|\w\.\w\w|_)[!-~]*")
_SIGN_OF_ADDRESS = re.compile(r"[:@._](?:(?<=[@_])|\S)")
_CLUE_WORDS = frozenset[str]().union(*(clues.words for clues in OTHERS.values()))
_SENTENCE_START = re.compile(r"(?:\A|[.?!:\n¿¡\"“])\W*\Z")
# The first word of a letter's Unicode name, for the scripts that are not simply named by it.
_SCRIPT_NAMES = {"HANGUL": "Korean", "GREEK": "Greek", "HEBREW": "Hebrew", "THAI": "Thai"}
_KNOWN_SCRIPTS = frozenset(
    "LATIN CJK HIRAGANA KATAKANA KATAKANA-HIRAGANA HALFWIDTH BOPOMOFO IDEOGRAPHIC MODIFIER".split()
)


def choose_model(text: str, declared: str | None = None, path: str | PathLike[str] | None = None) -> str:
    """The name of the model for `text`: one of `CODES`.

    `declared` is the code or name of the language, if the file gives one. Between languages that have a
    model the text itself decides, where it can.
    """
    sample = _sample(text)
    stated = _declared_language(declared)
    if not any(map(str.isalpha, sample)):
        return _MODELS.get(stated or "", "en")
    if stated and stated not in _MODELS:
        raise _refusal(f"the input declares its language as {stated}", path)
    written = _written_language(sample)
    found = written or stated or "English"
    if written in (None, "English") and not stated:
        found = _leaning(sample) or found
    if stated and _MODELS[stated] in LATIN_CODES and found != "Mandarin" and _may_be(stated, sample):
        found = stated
    if found not in _MODELS:
        raise _refusal(f"the input seems to be in {found}", path)
    return _MODELS[found]


def latin_model(text: str, usual: str) -> str:
    """The model for a line in Latin letters, of an input for which `choose_model` gave `usual`.

    A line that shows no language is taken to be in the usual one. Where no other fits, it is English.
    """
    if usual in LATIN_CODES and _may_be(NAMES[usual], text):
        return usual
    if not shown_in(text):
        return LATIN_LANGUAGE
    found = _MODELS.get(_written_language(_sample(text)) or "")
    return found if found in LATIN_CODES else LATIN_LANGUAGE


def likely_code(text: str) -> str:
    """The language to read or write a text by, where a wrong guess is better than a refusal."""
    by_script = language_of(text)
    return latin_model(text, by_script) if by_script == LATIN_LANGUAGE else by_script


def is_foreign(text: str, model: str) -> bool:
    """Whether the text is plainly in a language that `model` would harm. Most lines are told at a glance."""
    if len(text) <= _SLICES * _SLICE_LENGTH:
        if text.isascii() and _CLUE_WORDS.isdisjoint(_ASCII_WORD.findall(text.lower())):
            return False
        if _HAN_TEXT.fullmatch(text) and CANTONESE.isdisjoint(text):
            return False
    if model in LATIN_CODES and _may_be(NAMES[model], text):
        return False
    found = _MODELS.get(_written_language(_sample(text)) or "English")
    return found is None or (found in LATIN_CODES and found != model)


def _refusal(cause: str, path: str | PathLike[str] | None) -> DisflError:
    *names, last = _MODELS
    return DisflError(
        f"{cause}, and disfl has models only for {', '.join(names)} and {last}",
        f"Delete only its fillers with --level fillers --language CODE ({', '.join(FILLER_CODES)}), "
        "give --model the path of a model trained for it, or pass --language with one of "
        f"{', '.join(CODES)} to clean it anyway.",
        path,
    )


def code_of(declared: str) -> str:
    """Our code for a language that has a model, from any of its ISO codes. Others come back as they are."""
    return _MODELS.get(NAMES.get(declared, ""), declared)


def declared_code(declared: str) -> str:
    """Our code for the language that a user names: "de" for de-AT, deu or German."""
    name = _declared_language(declared)
    return get_language(next((code for code in CODES + FILLER_CODES if NAMES[code] == name), declared)).code


def _sample(text: str) -> str:
    if len(text) > _SLICES * _SLICE_LENGTH:
        starts = range(0, len(text) - _SLICE_LENGTH + 1, len(text) // _SLICES)
        text = "\n".join(text[start : start + _SLICE_LENGTH] for start in starts)
    text = unicodedata.normalize("NFKC", text).replace("’", "'")
    return _ADDRESS.sub(" ", text) if _SIGN_OF_ADDRESS.search(text) else text


def _declared_language(declared: str | None) -> str | None:
    code = (declared or "").strip()
    parts = re.findall(r"[^\W\d_]+", code.lower())
    if not parts or parts[0] in _UNDECLARED:
        return None
    if parts[0] in NAMES:
        # zh-yue and "Chinese (Cantonese)" name the variety last.
        varieties = [NAMES[part] for part in parts[1:] if len(part) > 2 and part in NAMES]
        return varieties[0] if varieties and NAMES[parts[0]] == "Mandarin" else NAMES[parts[0]]
    return next((NAMES[part] for part in parts if len(part) > 3 and part in NAMES), repr(code[:40]))


def _written_language(sample: str) -> str | None:
    """The language of the text, or None where nothing shows it."""
    words = [word.lower() for word in _LATIN_WORD.findall(sample)]
    english = sum(word in ENGLISH for word in words)
    if not sample.isascii():
        # Function words show which language frames the sentence, and which is only quoted.
        latin_weight = len(words) + 3 * english
        language, weight = max(_han_language(sample), _other_script(sample), key=lambda pair: pair[1])
        if weight and weight >= latin_weight:
            return language
    return _other_latin_language(sample) or ("English" if english else None)


def _han_language(sample: str) -> tuple[str, float]:
    runs = HAN_RUN.findall(sample)
    characters = "".join(runs)
    kana = len(_KANA.findall(sample))
    if kana > 1 and 4 * kana > len(characters):
        return "Japanese", (kana + len(characters)) / 2
    cantonese = [character for character in characters if character in CANTONESE]
    grammar = sum(character in MANDARIN for character in characters)
    # A run with no function word is likely a name, however long.
    weight = 3 * grammar + sum(min(len(run), 4) if MANDARIN.isdisjoint(run) else len(run) for run in runs)
    is_cantonese = len(set(cantonese)) > 1 and 15 * len(cantonese) > len(characters)
    return "Cantonese" if is_cantonese else "Mandarin", weight


def _other_script(sample: str) -> tuple[str, float]:
    scripts: Counter[str] = Counter()
    for character, count in Counter(sample).items():
        if character > "\u036f" and character.isalpha():
            scripts[unicodedata.name(character, "CJK").split()[0]] += count
    for script, count in scripts.most_common():
        # A lone letter is a symbol, as in "2 π".
        if script not in _KNOWN_SCRIPTS and count > (1 if script == "HANGUL" else 2):
            name = _SCRIPT_NAMES.get(script, f"a language written in the {script.title()} script")
            return name, count if script == "HANGUL" else count / 2
    return "", 0


def _common_words(sample: str) -> Counter[str]:
    """The words in lower case, less those whose capital marks them as names or acronyms."""
    if sample.isupper():
        sample = sample.lower()
    words: Counter[str] = Counter()
    for found in _LATIN_WORD.finditer(sample):
        word, start = found[0], found.start()
        if word.islower() or word.lower() in ENGLISH:
            words[word.lower()] += 1
        elif word[1:] == word[1:].lower() and _SENTENCE_START.search(sample[max(start - 6, 0) : start]):
            lower = word.lower()
            words[lower] += any(lower in clues.words or lower in clues.shared for clues in OTHERS.values())
    return +words


def _other_latin_language(sample: str) -> str | None:
    words = _common_words(sample)
    best, best_score = None, 0.0
    for language, clues in OTHERS.items():
        score = _evidence(words, clues)
        if score > best_score:
            best, best_score = language, score
    accented = [word for word in words if not word.isascii()]
    english = sum(count for word, count in words.items() if word in ENGLISH and len(word) > 2)
    if best is None and len(accented) > 3 + 2 * english:
        return "another language"
    return _unless_in_doubt(best, words) if best in _MODELS else best


def _unless_in_doubt(language: str, words: Counter[str]) -> str | None:
    """Neighbours share many words, so a model is chosen only on a clear lead."""
    lead, rival = _lead(language, words)
    if lead >= _CLEAR_LEAD:
        return language
    return None if rival == "English" else f"{language} or {rival}"


def _leaning(sample: str) -> str | None:
    """The language of a few words that are not English, and that only one word gives away."""
    is_sentence = sample.rstrip().endswith((".", "?", "!"))
    if len(sample) > _SLICE_LENGTH or len(sample.split()) < _FEWEST_WORDS - is_sentence:
        return None
    written = _LATIN_WORD.findall(sample)
    if len(written) < 2:
        return None
    words, english, opener = _common_words(sample), get_language(LATIN_LANGUAGE), written[0].lower()
    said = words.keys() | {opener}
    for language, small_word in SMALL_WORDS.items():
        clues = OTHERS[language]
        unlisted = said - clues.shared - clues.words
        if any(
            word in ENGLISH or word in english.fillers or ENGLISH_SPELLING.search(word) for word in unlisted
        ):
            continue
        if words.keys() <= clues.shared or all(map(english.is_everyday, unlisted)):
            continue
        if not all(word.isascii() or clues.spelling.search(word) for word in unlisted):
            continue
        # A name may open with one: "Chez Panisse", "Les Paul".
        signs = words.keys() - {opener} if written[1].istitle() else words.keys()
        # An English request may name a French thing: "Order pain au chocolat."
        opens_request = opener not in clues.shared and not english.is_everyday(opener)
        is_shown = not clues.words.isdisjoint(signs) or (opens_request and any(map(small_word.match, signs)))
        if is_shown and _lead(language, words)[0] >= 0:
            return language
    return None


def _may_be(language: str, text: str) -> bool:
    """Whether no other language has a clear lead in the text."""
    lower = text.replace("’", "'").lower()
    if _words_of_rivals(language).isdisjoint(_LATIN_WORD.findall(lower)) and not OPEN_ENDING.search(lower):
        return True
    return _lead(language, _common_words(_sample(text)))[0] > -_CLEAR_LEAD


def _lead(language: str, words: Counter[str]) -> tuple[float, str]:
    """How much more the words weigh in a language than in its closest rival, and that rival's name."""
    totals = dict.fromkeys(("English", *OTHERS), 0.0)
    for word, count in words.items():
        weights = _weights(word)
        for name, weight in weights.items():
            totals[name] += weight * count
        if word in ENGLISH:
            totals["English"] += weights.get(language, 1.0) * count
    own = totals.pop(language)
    rival = max(totals, key=totals.__getitem__)
    return own - totals[rival], rival


@lru_cache(maxsize=1 << 14)
def _weights(word: str) -> dict[str, float]:
    """The word's weight in each language that it may belong to. Spelling counts only for an unlisted word."""
    listed = {name: clues for name, clues in OTHERS.items() if word in clues.words or word in clues.shared}
    weights = {name: weight for name, clues in (listed or OTHERS).items() if (weight := _weight(word, clues))}
    if listed:
        # That English has a word too makes it no weaker a sign between two others.
        return {name: max(weight, 1.0) for name, weight in weights.items()}
    if word in ENGLISH or not OPEN_ENDING.search(word):
        return weights
    return weights | {name: weights.get(name, 0.0) + 0.5 for name in WITH_OPEN_ENDINGS}


@cache
def _words_of_rivals(language: str) -> frozenset[str]:
    own = OTHERS[language]
    return ENGLISH.union(_CLUE_WORDS, *(clues.shared for clues in OTHERS.values())) - own.words - own.shared


def _evidence(words: Counter[str], clues: Clues) -> float:
    """How strongly the words point to one language rather than English; 0 unless that is plain."""
    if clues.words.isdisjoint(words) and all(map(str.isascii, words)):
        return 0.0
    weights = {word: _weight(word, clues) for word in words}
    english = sum(count for word, count in words.items() if word in ENGLISH and not weights[word])
    score = sum(weights[word] * count for word, count in words.items())
    plain = sum(weights.values()) >= _ENOUGH_CLUES + min(english, 3) and score > 2 * english
    return score if plain and 6 * score >= words.total() else 0.0


def _weight(word: str, clues: Clues) -> float:
    if word in clues.words:
        return _ENOUGH_CLUES if word in DECISIVE else 1.0 if word.isascii() else 1.5
    if word in clues.shared:
        return 0.5
    if word in ENGLISH or not clues.spelling.search(word):
        return 0.0
    return 0.5 if word.isascii() else 0.75
