"""Mandarin: one token a character, so that an edit may begin or end inside a word."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any

from disfl.language import chinese_fillers
from disfl.language.base import MARKS, NOTE, Language, phrase_set
from disfl.language.chinese_habits import DOUBLED_VERBS, HABITS
from disfl.language.english import English
from disfl.language.scripts import HAN, HAN_RUN, is_han, is_wide
from disfl.transcript import Label

_OTHER = rf"(?:(?![{HAN}])[\w{MARKS}])+"
_WORD = re.compile(rf"([{HAN}]|{_OTHER}(?:['’.@/:-]{_OTHER})*(?:-(?=\s))?)")
_TOKEN = re.compile(f"{NOTE}|{_WORD.pattern}")
_DIGITS = frozenset("零〇一幺二两三四五六七八九")
_NUMERALS = _DIGITS | frozenset("十百千万亿")
_LATIN_FILLERS = frozenset(("uh", "um", "em", "emm", "emmm", "erm"))
_COLUMN_NAMES = {
    "text": "文本 内容 內容 文字 转写 轉寫 逐字稿 句子",
    "speaker": "说话人 說話人",
    "start": "开始 開始 开始时间 開始時間",
    "end": "结束 結束 结束时间 結束時間",
    "id": "编号 編號",
    "time": "时间",
}
_NEEDS_MORE = re.compile(
    "(?:[在把被和跟与與从從给給向往很挺太最更去到要想会會能叫让讓是有用个個些种種]|可以|需要|应该|應該|比较|比較|非常"
    "|[我你他她它咱][们們]?的?)$"
)
_COMPLETE = re.compile(
    "(?:[但可于於不]是|[没沒所]有|[重主不必]要|[开開机機社学學]會|[开机社学]会|[过過出回进進下上]去|[现現存实實]在|[功可性]能"
    "|[作费費使]用|[理思梦夢]想|[迟遲收看做得]到|方向|[谢謝][谢謝]你们?)$"
)
_OPENING = re.compile(r"(?:^|\W)[那这這][个個]\|[我你您他她咱]")
#: Besides the verbs: adjectives, courtesies and adverbs whose ABAB form is emphatic.
_DOUBLED_WORDS = frozenset(DOUBLED_VERBS) | frozenset(
    """意思 折腾 雪白 通红 漆黑 碧绿 冰凉 笔直 金黄 火红 恭喜 哪里 谢谢 拜托 加油 久仰 失敬 彼此 幸会
    非常 很久 好久 许多 永远""".split()
)


@cache
def _converter(configuration: str) -> Any:
    import opencc

    return opencc.OpenCC(configuration)


def _convert(text: str, configuration: str) -> str:
    """Convert by phrase where that keeps every character in its place, and else by character."""
    if text.isascii():
        return text
    if "\0" not in text and text.isprintable():
        converted = _converter(configuration).convert(text)
        if len(converted) == len(text):
            return converted
    return "".join(_convert_character(character, configuration) for character in text)


@lru_cache(maxsize=65536)
def _convert_character(character: str, configuration: str) -> str:
    converted = _converter(configuration).convert(character) if is_han(character) else character
    return converted if len(converted) == 1 else character


@lru_cache(maxsize=65536)
def _plain_han(word: str) -> str:
    """The simplified form of a token that is one Han character, or else nothing."""
    return to_simplified(unicodedata.normalize("NFKC", word)) if len(word) == 1 and is_han(word) else ""


def to_simplified(text: str) -> str:
    """The text in simplified characters, each in its place."""
    return _convert(text, "t2s")


def to_traditional(text: str) -> str:
    """The text in Taiwan's traditional characters, each in its place."""
    return _convert(text, "s2tw")


def segment(text: str, words: frozenset[str] = frozenset()) -> list[tuple[str, str]]:
    """The words of `text` in its own script, with jieba's tags. Any of `words` is kept whole."""
    import rjieba

    simplified = to_simplified(text)
    longest = max(map(len, words), default=0)
    tagged: list[tuple[str, str]] = []

    def add_until(stop: int, start: int) -> None:
        for word, tag in rjieba.tag(simplified[start:stop], False):
            tagged.append((text[start : start + len(word)], tag))
            start += len(word)

    done = position = 0
    while words and position < len(text):
        ends = range(min(position + longest, len(text)), position + 1, -1)
        end = next((e for e in ends if text[position:e] in words or simplified[position:e] in words), 0)
        if end:
            add_until(position, done)
            tagged.append((text[position:end], "nz"))
            done = end
        position = end or position + 1
    add_until(len(text), done)
    return tagged


class Chinese(Language):
    """Mandarin in either script, with jieba's dictionary and tags."""

    code = "zh"
    habits = HABITS
    iso_639_3 = "zho"
    unit = "character"
    is_spaced = False
    has_pinyin = True
    longest_word = 4
    typical_filler = "呃"
    splits_words = True
    speaker_role = re.compile(r"(?:[说說讲講][话話]|[发發]言)[人者]\s?\w{0,3}")
    never_in_names = frozenset("我你他她它说說讲講问問的是了呃嗯啊这這那就")
    column_names = _COLUMN_NAMES
    unspoken_tier = re.compile("音素|音[节節]|拼音|[声聲][调調]|[词詞]性|翻[译譯]|[备備][注註]")
    fillers = frozenset("呃嗯额唔啊哦噢唉哎诶欸") | _LATIN_FILLERS
    tagset = tuple(
        """x a ad an b c d eng e f i j k l m mq n nr ns nt nz o p q r s t
        u ud ug uj ul uv uz v vn y z zg ng vg ag tg""".split()
    )

    stuttered_numbers = frozenset("一")
    answer = re.compile(
        "(?:[对好是行有嗯]|没有|没事|没错|可以|不是|不用|不要|不行|知道|明白|当然|真的)(?P<particle>[啊呀的吧了啦哦]?)"
    )
    plain_answers = frozenset("对")
    negations = frozenset("不没")
    name_tags = frozenset(("nr", "ns", "nt", "t"))
    doubled_words = _DOUBLED_WORDS

    word_classes = (frozenset("我你他她它"), frozenset("这這那"))
    # The Latin words in Mandarin text are taken for English.
    titles, short_words = English.titles, English.short_words
    style_phrases = phrase_set("啊, 呀, 呢, 吧, 嘛, 哈, 哦, 对, 就, 那, 的 话")

    def __init__(self) -> None:
        self.sure_editing_terms = self.phrases(
            "我是说, 我的意思是, 说错了, 我说错了, 口误, 哦不对, 啊不对, "
            "不对不对, 不是不是, 哦不, 啊不, 更正一下"
        )
        self.editing_terms = self.sure_editing_terms | self.phrases(
            "不对, 不是, 不, 错了, 应该是, 应该说, 或者说, 抱歉, 对不起, 不好意思, 等等, 等一下"
        )
        self.markers = self.phrases(
            "那个, 这个, 就是, 就是说, 然后, 然后呢, 那么, 怎么说呢, 你知道吗, 对吧, 那种"
        )
        self.stalling_markers = self.phrases("这个, 那个")
        self._tag_index = {tag: index for index, tag in enumerate(self.tagset)}

    def tokenize(self, text: str) -> list[tuple[int, int]]:
        return [match.span() for match in _TOKEN.finditer(text) if match[1]]

    def divide(self, text: str) -> list[str]:
        may_have_notes = "[" in text or "<" in text
        return super().divide(text) if may_have_notes else _WORD.split(text)

    def normalize(self, word: str) -> str:
        return _plain_han(word) or to_simplified(super().normalize(word))

    def join(self, words: Sequence[str]) -> str:
        parts: list[str] = []
        for word in filter(None, words):
            if parts and word[0].isascii() and word[0].isalnum() and parts[-1][-1].isascii():
                parts.append(" ")
            parts.append(word)
        return "".join(parts)

    def inside_words(self, text: str) -> set[int]:
        return set(range(len(text))) - set(accumulate(len(word) for word, _ in segment(text)))

    def split(self, word: str) -> list[str]:
        if len(word) == 1 or HAN_RUN.fullmatch(word):
            return list(word)
        # Punctuation stays with the token before it, where it is read as the gap.
        starts = [0, *(start for start, _ in self.tokenize(word)[1:])]
        return [word[start:end] for start, end in zip(starts, [*starts[1:], len(word)], strict=True)]

    def sound(self, word: str) -> str:
        if word.isascii():
            return word
        from pypinyin import lazy_pinyin

        return "".join(lazy_pinyin(word))

    def is_number(self, word: str) -> bool:
        return word in _NUMERALS or word[:1].isdigit()

    def tag(self, words: Sequence[str], breaks: Sequence[int]) -> list[tuple[str, int, int]]:
        import rjieba

        # A Latin word stands in as one symbol, so that a character of this text is a token.
        pieces = [word if len(word) == 1 and not word.isascii() else "¤" for word in words]
        text = "".join(piece + " " if broken else piece for piece, broken in zip(pieces, breaks, strict=True))
        tagged = []
        for word, tag in rjieba.tag(text, False):
            if word != " ":
                tag = "eng" if word == "¤" else tag
                index = self._tag_index.get(tag) or self._tag_index.get(tag[:1], 0)
                tagged.append((word, index, len(word)))
        return tagged

    def frequency_class(self, word: str) -> int:
        import rjieba

        # A character that is rarely a word of its own is likely to be a word cut off.
        return min(1 + int(math.log(rjieba.suggest_freq(word) + 1)), 15)

    def hesitation(self, words: Sequence[str], gaps: Sequence[str], index: int) -> Label:
        word = self.normalize(words[index])
        after = self.word_at(words, index + 1)
        if word.endswith("-"):
            return "fragment" if after.startswith(word[:-1]) and word[:-1].isalpha() else "keep"
        if word in _LATIN_FILLERS:
            return "keep" if words[index].isupper() and gaps[index][:1] != "]" else "filler"
        return "filler" if chinese_fillers.is_filler(self, words, gaps, index) else "keep"

    def is_digit(self, word: str) -> bool:
        return word in _DIGITS or word.isdigit()

    def is_word(self, text: str) -> bool:
        import rjieba

        return len(text) > 1 and rjieba.has_word(text)

    def needs_more(self, before: str) -> bool:
        if not is_wide(before.rstrip()[-1:]):
            return English.needs_more(before)
        before = before.rstrip()[-20:].replace(" ", "")
        return bool(_NEEDS_MORE.search(before)) and not _COMPLETE.search(before)

    def comma_belongs(self, before: str, after: str) -> bool:
        # 那个 before a pronoun is a way to begin, and determines nothing.
        return not self.needs_more(before) or bool(_OPENING.search(f"{before[-3:]}|{after[:1]}"))
