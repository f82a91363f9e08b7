"""One CHAT main line: its words, the retracing marked on them, and changes to both."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from disfl.editing.edits import edits_by_token, span_of
from disfl.editing.marked_words import is_partial, to_result
from disfl.formats.annotated import placed_labels
from disfl.formats.annotated.nesting import mark_reparandum
from disfl.formats.shared.splicing import spliced
from disfl.formats.shared.turns import are_unspaced, join_words
from disfl.language import get_language
from disfl.language.base import MARKS
from disfl.language.scripts import language_of
from disfl.transcript import Edit, Kind, Label, Result, Span, Token

_ITEM = re.compile(
    r"""(?P<bullet>\x15[^\x15]*\x15)
    |(?P<code>\[[^\[\]]*\])
    |(?P<open>[<“‹〔])|(?P<close>[>”›〕])
    |(?P<overlap>[⌈⌉⌊⌋]\d?)
    |(?P<pause>\([\d.:]+\))
    |(?P<special>\+[^\s\x15]*)
    |(?P<mark>[,.?!;„‡，。？！])
    |(?P<word>(?:[^\s<>“”‹›〔〕⌈⌉⌊⌋\[\x15,.?!;„‡，。？！]|[,.⌈⌉⌊⌋](?=\w))+)""",
    re.VERBOSE,
)
_CODES: dict[Kind, str] = {"repetition": "[/]", "repair": "[//]", "restart": "[/-]"}
_KINDS: dict[str, Kind] = {code: kind for kind, code in _CODES.items()} | {
    "[///]": "repair",
    "[/?]": "repair",
}
# A retrace must have words after it, so an edit that ends its line travels as a scoped comment.
_LAST_CODES: dict[str, Kind] = {f"[% {kind}]": kind for kind in _CODES}
# CHAT has no marks of its own for these, so they travel as scoped comments.
_COMMENTS: dict[str, Label] = {"[% editing_term]": "editing_term", "[% marker]": "marker"}
_PREFIXES: dict[Label, str] = {"filler": "&-", "fragment": "&+"}
UNINTELLIGIBLE = ("xxx", "yyy", "www")
_COMMAS = (",", "，", "‡", "„")
# All but letters, digits, ' and -; and the letters that conversation analysis uses as symbols.
_RESERVED = re.compile(rf"(?:[^\w'\-{MARKS}]|[ʔʰˈˌΫἩ])+")
_SILENT = re.compile(r"&[=*{}~]|0(?:$|[^\W\d])")
# Form markers, parts of speech, stuttered sounds, lengthening and conversation-analysis symbols.
_DECORATION = re.compile(rf"@.*|(?<=\w)\$[a-z:]+$|↫[^↫]*↫|:(?!\d)|[ʔʰˈˌ]|[^\w'’.,:/%$€£¥&+\-{MARKS}]")


@dataclass(slots=True)
class Item:
    """`raw` is at `start` in the line; `said` is its share of the speech. A code's `scope` is its items."""

    kind: str
    raw: str
    start: int
    said: str = ""
    label: Label = "keep"
    group: int = -1
    scope: range = range(0)
    retraced: bool = False

    @property
    def end(self) -> int:
        """Where it stops in the line."""
        return self.start + len(self.raw)


class Line:
    """The text after `*CHI:`. `text` is the speech in it, and `places[i]` is where `items[i]` lies there."""

    def __init__(self, body: str) -> None:
        self.body = body
        self.items = [Item(match.lastgroup or "", match[0], match.start()) for match in _ITEM.finditer(body)]
        opened: list[int] = []
        scope = range(0)
        for index, item in enumerate(self.items):
            item.group = opened[-1] if opened else -1
            if item.kind == "open":
                opened.append(index)
            elif item.kind == "close" and opened:
                item.scope = scope = range(opened.pop(), index + 1)
            elif item.kind == "code" and not item.raw.startswith(("[+", "[-", "[^")):
                item.scope = scope
                if item.raw in _KINDS:
                    for inner in scope:
                        self.items[inner].retraced = True
                elif len(scope) == 1 and (written := _explained(self.items[scope.start], item.raw)):
                    self.items[scope.start].said = written
            else:
                scope = range(index, index + 1)
                item.said, item.label = _spoken(item)
        self.text, self.places = join_words((item.said for item in self.items), _spacing)

    @property
    def times(self) -> tuple[float | None, float | None]:
        """The start of its first bullet and the end of its last."""
        found = [times for item in self.items if (times := bullet_times(item))]
        return (found[0][0], found[-1][1]) if found else (None, None)

    def gold(self, timed: Sequence[Token]) -> Result:
        """The speech with the transcriber's labels, and the times of the `timed` words."""
        words, spans = placed_labels.split_words(self.text)
        placed_labels.lend_times(timed, words, spans)
        inside = placed_labels.overlapping(spans, self.places)
        kinds = {}
        for item, own in zip(self.items, inside, strict=True):
            for index in own:
                words[index].label = item.label
            if item.kind != "code":
                continue
            scoped = [index for inner in item.scope for index in inside[inner]]
            if item.raw in _COMMENTS:
                for index in scoped:
                    words[index].label = _COMMENTS[item.raw]
            elif scoped and (kind := _KINDS.get(item.raw) or _LAST_CODES.get(item.raw)):
                kinds[mark_reparandum(words, scoped[0], scoped[-1] + 1)] = kind
        result = to_result(words) if words else Result(self.text, self.text)
        edits = tuple(
            _of_kind(edit, kinds.get(edit.reparandum.token_end - 1), result) for edit in result.edits
        )
        return replace(result, edits=edits)

    def marked(self, result: Result) -> str:
        """The line with the result's marks added. Words that a transcriber has marked stay as they are."""
        if all(token.label == "keep" for token in result.tokens):
            return self.body
        line = self._split_where_labels_change(result)
        return line.with_marks(result, line._tokens(result), edits_by_token(result))

    def with_marks(self, result: Result, tokens: Sequence[Sequence[int]], edit_of: dict[int, Edit]) -> str:
        """`tokens[i]` are the result's tokens in item i, and `edit_of` is its `edits_by_token`."""
        items = self.items
        comments = {*_COMMENTS, *_LAST_CODES}
        commented = {index for item in items if item.raw in comments for index in item.scope}
        spelt, before, after = ([item.raw for item in items], [""] * len(items), [""] * len(items))
        findings = []
        for index, own in enumerate(tokens):
            if not own:
                continue
            labels = {result.tokens[token].label for token in own}
            label = labels.pop() if len(labels) == 1 else "keep"
            item = items[index]
            if label in _PREFIXES and not item.raw.startswith("&"):
                spelt[index] = _PREFIXES[label] + item.raw.rstrip("-")
            code, edit = "", None
            if item.retraced or index in commented:
                pass
            elif label != "keep" and (edit := edit_of.get(own[0])) is not None:
                code = _CODES[edit.kind]
            elif f"[% {label}]" in _COMMENTS and item.label == "keep":
                code = f"[% {label}]"
            findings.append((index, (code, edit, item.group)))
        for (code, _, _), run in groupby(findings, lambda finding: finding[1]):
            indices = [index for index, _ in run]
            first, last = indices[0], indices[-1]
            if not code:
                continue
            while last + 1 < len(items) and items[last + 1].kind == "code" and items[last + 1].scope:
                last += 1
            before[first], after[last] = ("<", f"> {code}") if first < last else ("", f" {code}")
        marked = self._with(["".join(parts) for parts in zip(before, spelt, after, strict=True)])
        line = Line(marked)
        return line._with(line._legal([item.raw for item in line.items], ""))

    def _legal(self, spelt: Sequence[str], exclusion: str) -> list[str]:
        """The items, mended where CHAT forbids what marking or deleting has left.

        No comma follows another or comes before the first real word. There the mark after an opening
        interjection takes its place. No retrace ends the line; `exclusion` goes after what replaces one.
        """
        legal = list(spelt)
        present = [index for index, raw in enumerate(spelt) if raw]
        words = [index for index in present if self.items[index].kind == "word"]
        real = (
            n for n in words if self.items[n].said and spelt[n][0] != "&" and spelt[n] not in UNINTELLIGIBLE
        )
        first, last = next(real, len(spelt)), max(words, default=0)
        previous = ""
        for index in present:
            if spelt[index] == ",":
                legal[index] = "" if previous == "," else "‡" if index < first else ","
            elif spelt[index] in _KINDS and index > last:
                legal[index] = f"[% {_KINDS[spelt[index]]}]{exclusion}"
            if self.items[index].kind not in ("open", "close", "code", "overlap"):
                previous = spelt[index]
        return legal

    def survivors(self, result: Result) -> list[str]:
        """What cleaning leaves of each item. A group or a code goes when all of its words have gone."""
        left = [item.raw for item in self.items]
        spoken = [index for index, item in enumerate(self.items) if item.said]
        remains = placed_labels.remains(result, [self.places[index] for index in spoken])
        for index, (text, _) in zip(spoken, remains, strict=True):
            item = self.items[index]
            may_go = item.raw in _COMMAS or (item.kind == "word" and item.said[0] != "[")
            if may_go and (not text or (item.raw == item.said and len(text) < len(item.said))):
                left[index] = text
        for index, item in enumerate(self.items):
            words = [inner for inner in item.scope if self.items[inner].kind == "word"]
            if words and not any(left[inner] for inner in words):
                left[index] = ""
                for inner in item.scope:
                    left[inner] = left[inner] if self.items[inner].kind in ("bullet", "overlap") else ""
        # [e] keeps the words out of %mor, as their retrace did.
        return self._legal(left, " [e]")

    def reduced(self, left: Sequence[str]) -> str:
        """The line with what is `left` of each item, and its spaces tidied."""
        rows = [" ".join(row.split()) for row in self._with(left).split("\n")]
        return re.sub(r"(?<=[<“‹〔])(?<!\+<)\s+|\s+(?=[>”›〕])", "", "\n\t".join(filter(None, rows)))

    def _with(self, spelt: Sequence[str]) -> str:
        pairs = zip(self.items, spelt, strict=True)
        return spliced(self.body, [(item.start, item.end, text) for item, text in pairs])

    def _tokens(self, result: Result) -> list[Sequence[int]]:
        """Each item's tokens, found by counting letters, since splitting words may have moved the spaces."""
        letters = [at for at, character in enumerate(result.verbatim) if not character.isspace()]
        places, count = [], 0
        for item in self.items:
            size = len("".join(item.said.split()))
            places.append((letters[count], letters[count + size - 1] + 1) if size else (0, 0))
            count += size
        return list(placed_labels.tokens_at(result, places))

    def _split_where_labels_change(self, result: Result) -> "Line":
        """A mark covers whole words, and a Mandarin line may have no spaces where one is needed."""
        edit_of = edits_by_token(result)
        spelt = []
        for item, (start, _), own in zip(self.items, self.places, self._tokens(result), strict=True):
            runs = groupby(own, lambda index: (result.tokens[index].label, edit_of.get(index)))
            cuts = [result.tokens[next(run)].char_start - start for _, run in runs][1:]
            if item.raw != item.said or item.retraced:
                cuts = []
            spelt.append(" ".join(item.raw[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)))
        split = Line(self._with(spelt))
        return split if "".join(split.text.split()) == "".join(self.text.split()) else self


def bullet_times(item: Item) -> tuple[float, float] | None:
    """The seconds in a media bullet, if the item is one."""
    found = re.search(r"(\d{1,12})_(\d{1,12})-?\x15", item.raw) if item.kind == "bullet" else None
    return (int(found[1]) / 1000, int(found[2]) / 1000) if found else None


def spelling(word: str, digits: bool = False) -> str:
    """A word from elsewhere, so written that CHAT reads no mark in it.

    One that CHAT cannot spell follows as an explanation: `Q_A [= Q&A]`. CHAT wants a number as it was spoken,
    which is not known, so without `digits` it counts as untranscribed: `www [= 10]`.
    """
    word = re.sub(r"[\s\[\]\x15]+", "_", re.sub("[‘’]", "'", word))
    safe = _RESERVED.sub("_", word).lstrip("_-").rstrip("_")
    if not safe or (not digits and re.search("[0-9]", safe)):
        return word and f"www [= {word}]"
    if safe not in UNINTELLIGIBLE and re.fullmatch(r"(?i)xxx?|yyy?|www?", safe):
        safe = "_".join(safe)  # These count as misspellings of the marks.
    suffix = "@q" if safe in UNINTELLIGIBLE or _SILENT.match(safe) else ""
    return safe + suffix + (f" [= {word}]" if safe != word else "")


def _explained(item: Item, code: str) -> str | None:
    """The word behind a stand-in that `spelling` made. A transcriber's own explanation is no such word."""
    written, stand_in = code[3:-1], re.sub(r"^&[-+]", "", item.raw).rstrip("-")
    for digits in (False, True) if code.startswith("[= ") and item.kind == "word" else ():
        safe, _, explanation = spelling(written, digits).partition(" ")
        if (safe.rstrip("-"), explanation) == (stand_in, code):
            return written
    return None


def _spacing(before: str, word: str) -> str:
    return " " if before and word.strip(",.?!;，。？！") and not are_unspaced(before, word) else ""


def _spoken(item: Item) -> tuple[str, Label]:
    raw = item.raw
    if item.kind == "mark":
        return "," if raw in "„‡" else raw, "keep"
    if item.kind == "special":
        return raw[-1] if raw[-1] in ".?" else "", "keep"
    if item.kind != "word" or (_SILENT.match(raw) and not raw.endswith("@q")):
        return "", "keep"
    word = _DECORATION.sub("", re.sub(r"^&[-+]?", "", raw))
    word = " ".join(re.sub("[_+]", " ", word).split())
    if word in UNINTELLIGIBLE and not raw.endswith("@q"):
        return f"[{word}]", "keep"
    if not word or not raw.startswith("&"):
        return word, "keep"
    language = get_language(language_of(word))
    if raw.startswith("&-") or (not raw.startswith("&+") and word.lower() in language.fillers):
        # Transcribers also write "&-like" and "&-you_know", which are kept unless asked.
        # Where markers also serve to stall, the transcriber is taken at their word.
        is_marker = language.phrase(word) in language.markers and word.lower() not in language.fillers
        return word, "marker" if is_marker and not language.stalling_markers else "filler"
    return word if is_partial(word) else f"{word}-", "fragment"


def _of_kind(edit: Edit, kind: Kind | None, result: Result) -> Edit:
    """The transcriber's kind wins over the one guessed from the words."""
    start = edit.repair.token_start
    stop = min(start + len(edit.reparandum), len(result.tokens))
    if kind == "restart":
        return replace(edit, kind=kind, repair=Span(start, start))
    if kind is None or start == stop:
        return edit
    return replace(
        edit, kind=kind, repair=edit.repair or span_of(result.verbatim, result.tokens, start, stop)
    )
