"""Whether the comma beside a filler belongs to the English sentence or only to the filler.

Transcribers set a filler off with commas wherever it falls. One of them stays only where the words on
either side would have had one anyway.
"""

import re

from disfl.language.base import word_set
from disfl.language.english_usage import closes_clause, is_common
from disfl.language.scripts import SENTENCE_MARK

_INTRODUCTIONS = word_set(
    """well yes yeah yep yup no nope okay ok oh ah wow right alright all_right sure hi hello hey thanks sorry
    please look listen see so now anyway anyhow however actually basically honestly frankly obviously
    unfortunately fortunately hopefully personally first firstly second secondly third thirdly finally lastly
    also besides meanwhile otherwise instead therefore again plus like uh-huh mm-hmm great good fine exactly
    you_know i_mean you_see of_course in_fact for_example for_instance by_the_way in_general in_addition
    thank_you excuse_me good_morning good_afternoon good_evening first_of_all after_all that_said"""
)
_NEEDS_MORE = word_set(
    """a an the my your our their its his every each another of to for with from at by into onto about
    than as between and or but nor because if whether although unless while when where which who whose very
    i we they he she i'm we're they're you're he's she's it's that's there's i've we've they've you've i'll
    we'll they'll you'll i'd we'd they'd gonna wanna is are was were am be been being"""
)
_TAKES_CLAUSE = word_set(
    """think thought know knew guess believe mean suppose hope feel felt say says said that what how why
    maybe perhaps then so since until once after before sure like wish realize realized remember means
    do does did can could will would should have has had in on"""
)
_SUBORDINATORS = word_set(
    "if when whenever while although though because since unless once after before as until whereas even"
)
_PREPOSITIONS = word_set("in on at for with from by during regarding despite given")
_SUBJECTS = word_set("i we they he she")
_PRONOUNS = _SUBJECTS | word_set("you it there that this")
_CLAUSE_OPENERS = _PRONOUNS | word_set(
    "then please let what where why how who can could would will do does did don"
)
_DETERMINERS = word_set("the a an my your our their his her everyone everything nobody nothing people")
_CONJUNCTIONS = word_set("and or but so")
_AFTER_COMMA = word_set("but which although though whereas especially including so")
_ASIDES = _INTRODUCTIONS - word_set("so now like good great fine first second third no see look also again")
_TAGS = word_set("too though sir madam ma'am everyone everybody guys folks")
_ADDRESSES = word_set("mom mum dad grandma grandpa honey buddy mate dude kids")
_TIMES = word_set(
    """monday tuesday wednesday thursday friday saturday sunday january february march april may june july
    august september october november december"""
)
_LAST_NAME = re.compile(
    r"(?:(?:Mr|Mrs|Ms|Dr)\.? |(?:Doctor|Professor|Aunt|Uncle) )?([A-Za-z][a-z]+)(?:[.?!]|\Z)"
)
_REPORTS = word_set("think guess believe suppose hope mean that maybe perhaps")
_NEVER_LISTED = _NEEDS_MORE | _TAKES_CLAUSE | _INTRODUCTIONS | _CLAUSE_OPENERS
_AUXILIARIES = word_set("is was are were can will would have has")
_QUESTION_TAG = re.compile(r"\s*\w+n['’]t (?:I|you|he|she|it|we|they|there)\?")
# "March 3rd, 2020" and "in Austin, Texas", with | at the cut.
_DATE_OR_PLACE = re.compile(
    r"[A-Z][a-z]+ \d\d?(?:st|nd|rd|th)?\|\d{4}\b"
    r"|\b(?:in|from) (?:[A-Z]\w+ )?(?!(?:New|San|Santa|Saint|Los|Las|North|South|East|West|United)\|)"
    r"[A-Z][a-z]+\|[A-Z][a-z]"
)
_WORD = re.compile(r"\w+(?:['’&/-]\w+)*")
_BREAK = re.compile(rf"{SENTENCE_MARK.pattern}(?!\w)|[;:\n“”\"()]")
_TITLE_OR_SIGN = re.compile(r"(?:\b(?:mrs?|ms|dr|prof|st|vs)\.|[&+=/$#-])\Z", re.IGNORECASE)
_FILLED_PAUSE = re.compile(r",? \b(?:u+[hm]+|erm?)\b,?", re.IGNORECASE)


def _phrases(text: str, filler: str = "") -> list[list[str]]:
    """The words between commas, with `filler` in place of other fillers and their commas."""
    text = _FILLED_PAUSE.sub(filler, text).lower().replace("’", "'")
    return [_WORD.findall(phrase) for phrase in text.split(",")]


def needs_more(before: str) -> bool:
    """Whether the text ends in a word, such as "the", that no pause mark can follow."""
    words = _WORD.findall(before.rstrip()[-20:].lower().replace("’", "'"))
    return bool(words) and words[-1] in _NEEDS_MORE


def opens_with_aside(after: str) -> bool:
    """Whether the text begins with a phrase, such as "you know,", that has a comma on both sides."""
    phrase, comma, _ = after.partition(",")
    return bool(comma) and phrase.lower() in _ASIDES


def awaits_clause(before: str) -> bool:
    """Whether the text ends in a phrase, such as "So" or "I think", that only leads up to a clause."""
    phrase = _phrases(_BREAK.split(before)[-1])[-1]
    return bool(phrase) and (_is_introduction(phrase) or phrase[-1] in _REPORTS)


def comma_belongs(before: str, after: str) -> bool:
    """Whether a comma goes between two stretches of text once the filler between them has gone."""
    if _TITLE_OR_SIGN.search(before[-8:]):
        return False
    sentence, rest = _BREAK.split(before)[-1], _BREAK.split(after)[0]
    earlier, later = _phrases(sentence), _phrases(rest)
    left, right = earlier[-1], later[0]
    if not left or not right:
        return True
    if _is_introduction(left) or left[-1] == right[0] or (left[-1].isdigit() and right[0].isdigit()):
        return True
    if " ".join(right) in _ASIDES and (len(later) > 1 or left[-1] not in _NEEDS_MORE):
        return True
    if left[-1] in _NEEDS_MORE:
        return _ends_in_stranded_verb(left) and _stem(right[0]) in _SUBJECTS
    return (
        " ".join(right) in _TAGS
        or (len(right) <= 3 and left[-1] == right[-1])
        or _is_next_step(left, right)
        or bool(_QUESTION_TAG.match(after) or _DATE_OR_PLACE.search(f"{sentence[-30:]}|{rest[:6]}"))
        or _joins_clauses(left, right)
        or (len(later) == 1 and rest != after and _ends_condition(left, right))
        or _is_list_of_words(_phrases(sentence, ","), _phrases(rest, ","))
        or _is_list(earlier, later)
        or _closes_aside(earlier)
        or _opens_aside(later)
        or _sets_off_name(sentence, rest, left, right)
        or _ends_in_address(sentence, after)
    )


def _stem(word: str) -> str:
    return word.partition("'")[0]


def _is_introduction(phrase: list[str]) -> bool:
    if len(phrase) > 1 and phrase[0] in _CONJUNCTIONS | {"oh"}:
        phrase = phrase[1:]
        if phrase in (["so"], ["now"], ["also"]):
            return False
    return " ".join(phrase) in _INTRODUCTIONS


def _ends_in_stranded_verb(phrase: list[str]) -> bool:
    """As in "wherever it is" or "yes we are"."""
    return len(phrase) > 2 and phrase[-1] in ("is", "are", "was", "were", "am") and phrase[-2] in _PRONOUNS


def _joins_clauses(left: list[str], right: list[str]) -> bool:
    first = _stem(right[0])
    if first in _AFTER_COMMA and (first != "so" or len(right) == 1 or _stem(right[1]) in _CLAUSE_OPENERS):
        return True
    if first in _CONJUNCTIONS:
        return len(left) > 2 and (len(right) == 1 or _stem(right[1]) in _CLAUSE_OPENERS)
    opener = left[1] if left[0] in _CONJUNCTIONS and len(left) > 1 else left[0]
    if (opener in _SUBORDINATORS and len(left) > 2) or (opener in _PREPOSITIONS and len(left) > 1):
        if first in _SUBJECTS and left[-1] != "that":
            return True
        if left[-1] not in _TAKES_CLAUSE and first in _CLAUSE_OPENERS:
            return True
        # "When it rains, the roof leaks", but "When you open the door, ...".
        if left[-1] not in _TAKES_CLAUSE and first in _DETERMINERS and len(right) > 2:
            return True
    if left[-1] in _TAKES_CLAUSE:
        return False
    contracted = first in _CLAUSE_OPENERS and first != right[0]
    has_verb = len(right) > 1 and right[1] in _AUXILIARIES
    return first in _SUBJECTS or contracted or (first in ("it", "there", "you", "this") and has_verb)


def _is_next_step(left: list[str], right: list[str]) -> bool:
    """As in "Turn left, turn right, then stop"."""
    return len(left) > 1 and (right[0] == "then" or (right[0] == left[0] and left[0] not in _NEVER_LISTED))


def _ends_condition(left: list[str], rest: list[str]) -> bool:
    """As in "When you're ready, press start", where the main clause has nowhere else to begin."""
    if left[0] not in ("if", "when", "once", "unless", "although") or len(left) < 3 or len(rest) < 2:
        return False
    return rest[0] not in _NEEDS_MORE | _PREPOSITIONS and _PRONOUNS.isdisjoint(map(_stem, rest[1:-1]))


def _is_list_of_words(earlier: list[list[str]], later: list[list[str]]) -> bool:
    """As in "milk, uh, eggs, uh, bread", where a filler stands at every comma."""

    def ends_in_item(phrase: list[str]) -> bool:
        return bool(phrase) and phrase[-1] not in _NEVER_LISTED and not _looks_like_verb(phrase)

    def is_item(phrase: list[str]) -> bool:
        is_last = phrase[:1] in (["and"], ["or"])
        return len(phrase) in ((2, 3) if is_last else (1,)) and ends_in_item(phrase)

    if not ends_in_item(earlier[-1]) or not is_item(later[0]):
        return False
    third_before = len(earlier) > 1 and is_item(earlier[-1]) and ends_in_item(earlier[-2])
    return third_before or (len(later) > 1 and is_item(later[1]))


def _is_list(earlier: list[list[str]], later: list[list[str]]) -> bool:
    left, right = earlier[-1], later[0]
    after_item = len(earlier) > 1 and len(left) <= 3 and not _is_introduction(earlier[-2])
    if right[0] in ("and", "or"):
        return after_item
    if left[-1] in _TAKES_CLAUSE or _looks_like_verb(left):
        return False
    if any(word in ("and", "or") for word in right[1:3]) and len(right) <= 5:
        return after_item or (left[-1].endswith("s") and right[0].endswith("s"))
    if len(right) > 3 or len(later) < 2 or not later[1] or _is_introduction(later[1]):
        return False
    closes = any(word in ("and", "or") for phrase in later[1:4] for word in phrase[:3])
    return after_item or (closes and not _CLAUSE_OPENERS.intersection(map(_stem, later[1][:2])))


def _looks_like_verb(phrase: list[str]) -> bool:
    if len(phrase) < 2:
        return False
    # A name follows "to" as readily as a verb does.
    return is_common(phrase[-1]) if phrase[-2] == "to" else _stem(phrase[-2]) in _SUBJECTS | {"you"}


def _opens_aside(later: list[list[str]]) -> bool:
    """As in "My sister, who lives abroad, is here"."""
    return later[0][0] in ("who", "whose") and len(later) > 1 and not _AUXILIARIES.isdisjoint(later[1][:1])


def _closes_aside(earlier: list[list[str]]) -> bool:
    """As in "My brother, a doctor, lives here"."""
    if len(earlier) != 2 or not 0 < len(earlier[0]) <= 4 or _is_introduction(earlier[0]):
        return False
    subject, aside = earlier
    if _CLAUSE_OPENERS.intersection(map(_stem, subject)) or subject[-1] in _NEEDS_MORE:
        return False
    return len(aside) > 1 and (aside[0] in ("who", "which") or aside[0] in _DETERMINERS)


def _sets_off_name(sentence: str, rest: str, left: list[str], right: list[str]) -> bool:
    """As in "Maria, can you come?" and "See you tomorrow, Maria"."""
    if left[-1] in _TAKES_CLAUSE or left[-1] in _CLAUSE_OPENERS - {"you", "it"}:
        return False
    spoken = _WORD.findall(sentence.rpartition(",")[2])
    if len(spoken) <= 2 and spoken and all(word.istitle() for word in spoken):
        return left[-1] not in _CLAUSE_OPENERS and _stem(right[0]) in _CLAUSE_OPENERS
    addresses = left[-1] in ("you", "it", "today", "tomorrow", "much", "morning", "question", "ahead")
    return addresses and len(right) == 1 and rest.lstrip()[:1].isupper()


def _ends_in_address(sentence: str, after: str) -> bool:
    """As in "Let's eat, Grandma", where the clause is complete without the name."""
    found = _LAST_NAME.match(after)
    if not found or not closes_clause(_WORD.findall(sentence)[-1]):
        return False
    name = found[1].lower()
    return name in _ADDRESSES or (found[1].istitle() and name not in _TIMES and not is_common(name))
