"""Turns bytes into text, working out the encoding when nobody names it.

General detectors need a paragraph or more. Here each likely encoding is scored by the bits its reading would
cost as English or Mandarin, which settles even one short line, and shows when two readings are too close.
"""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain
from os import PathLike

from disfl.errors import DisflError

Source = str | PathLike[str] | None

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_CANDIDATES = ("utf-8", "cp1252", "gb18030", "cp950", "utf-16-le", "utf-16-be")
_USUAL_NAMES = {"cp1252": "windows-1252", "cp950": "big5"}
_OPENFST_MAGIC = b"\xd6\xfd\xb2\x7e"
_SAMPLE_BYTES = 8192
_CLEAR_LEAD_BITS = 3
_MOST_BITS_PER_BYTE = 8.5

# CHAT's time bullet (15), an end-of-file mark (1a) and terminal colours (1b) occur in real text.
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x14\x16-\x19\x1c-\x1f]")
_NOT_PLAIN = re.compile(rb"[\x00-\x08\x0e-\x14\x16-\x19\x1c-\x1f\x80-\xff]")
_PLAIN = _NOT_PLAIN.sub(b"", bytes(range(256)))
# whisper.cpp's JSON may share a character's bytes between two strings. Its reader joins them again.
_WHISPER_CPP = re.compile(rb'\{\s*"systeminfo"')
_SPLIT_CHARACTER = re.compile(rb'(?<=")[\x80-\xbf]{1,3}|[\xc2-\xf4][\x80-\xbf]{0,2}(?=")')
_FREQUENT = frozenset(
    "的一是不了我你他她它们們这這那个個有在就也都很还還要会會说說来來去到上下大小中好人么麼什怎样樣没沒对對"
    "啊呃嗯哦吧吗嗎呢啦呀哈嘛然后後可以能想看觉覺得知道时時候间間现現今明昨天年月日点點多少和跟但因为為所如"
    "果其实實比较較太真最再又才只已经經过過着著把被给給让讓从從做用吃喝买買走开開关關问問题題话話事情东東西"
    "南北地方家里裡面前国國学學生工作老师師朋友自己些两兩三四五六七八九十百千万萬二次第种種应應该該喜欢歡谢"
    "謝请請等出回起见見听聽讲講找打电電车車钱錢高长長新意思心感发發动動当當成行于於之而或者子儿兒头頭本机機"
    "台同别別每哪谁誰几幾先早晚午定需正常特非重全部分公司文字语語名叫住边邊外进進手水饭飯书書市场場理解气氣"
)


def decode_chunks(chunks: Iterable[bytes], path: Source, encoding: str | None = None) -> Iterator[str]:
    """Decode as the bytes arrive, making every newline "\\n". A byte-order mark outranks `encoding`."""
    if encoding is not None:
        check_encoding(encoding)
    line, after_return = 1, False
    try:
        for text in _decode(iter(chunks), encoding):
            if after_return and text:
                text, after_return = text.removeprefix("\n"), False
            if not text:
                continue
            after_return = text.endswith("\r")
            # Files joined with `cat` keep their byte-order marks.
            text = _unix_newlines(text).replace("\n\ufeff", "\n")
            if "\0" in text:
                raise _binary(b"")
            line += text.count("\n")
            yield text
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding.replace("charmap", "latin-1"), "replace")
        raise DisflError(
            f"the byte 0x{error.object[error.start]:02x} is not valid {encoding or 'in this text'}",
            "The file is cut off, damaged or in another encoding: save it as UTF-8, or give --encoding.",
            path,
            line + _unix_newlines(before).count("\n"),
        ) from None
    except UnicodeError as error:
        raise DisflError(f"cannot read this as {encoding}: {error}", "Check --encoding.", path) from None
    except DisflError as error:
        raise DisflError(error.cause, error.remedy, error.path or path, error.line) from None


def check_encoding(encoding: str) -> None:
    """Refuse a name that is no text encoding."""
    try:
        io.TextIOWrapper(io.BytesIO(), encoding)
    except (LookupError, ValueError):
        raise DisflError(
            f"there is no encoding named {encoding!r}",
            "Give --encoding a name such as utf-8, utf-16-le, windows-1252, gb18030 or big5.",
        ) from None


def _unix_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(chunks: Iterator[bytes], encoding: str | None) -> Iterator[str]:
    held, at_start, opening, errors = b"", True, b"", "strict"
    for chunk in chunks:
        held += chunk
        opening = (opening + chunk[:64])[:64]
        if len(held) < _SAMPLE_BYTES and b"\n" not in held and b"\r" not in held:
            continue
        if encoding is not None or held.translate(None, _PLAIN):
            break
        # ASCII reads the same in every candidate, so the choice can wait.
        yield held.decode("ascii")
        held, at_start = b"", False
    for mark, name in _BOMS if at_start else ():
        if held.startswith(mark):
            held, encoding = held[len(mark) :], name
            break
    if encoding is None and (first := _NOT_PLAIN.search(held)):
        # Judge a whole line, not the byte or two that happen to end a chunk.
        while len(held) - first.start() < _SAMPLE_BYTES and not re.search(rb"[\r\n]", held[first.start() :]):
            if not (chunk := next(chunks, b"")):
                break
            held += chunk
        sample = held[max(0, first.start() - 16) & ~1 :][:_SAMPLE_BYTES]
        if _WHISPER_CPP.match(opening) and _guess(_SPLIT_CHARACTER.sub(b"", sample)) == "utf-8":
            errors = "surrogateescape"
        else:
            encoding = _guess(sample)
    decoder = codecs.getincrementaldecoder(_widest(encoding or "utf-8", held))(errors)
    for chunk in chain([held], chunks):
        yield decoder.decode(chunk)
    yield decoder.decode(b"", final=True)


def _widest(encoding: str, data: bytes) -> str:
    """What people mean by a name: the superset that their software really wrote."""
    name = codecs.lookup(encoding).name
    if name == "utf-16":
        return "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    return {"big5": "cp950", "gb2312": "gb18030", "gbk": "gb18030"}.get(name, name)


def _guess(sample: bytes) -> str:
    if _OPENFST_MAGIC in sample:
        raise _binary(sample)
    readings = {name: codecs.getincrementaldecoder(name)("replace").decode(sample) for name in _CANDIDATES}
    as_utf8 = readings["utf-8"]
    is_utf8 = as_utf8.count("\ufffd") == sample.count("\ufffd".encode())
    if is_utf8 and not as_utf8.isascii() and not _CONTROL.search(sample):
        return "gb18030" if _is_utf8_by_chance(as_utf8, readings["gb18030"]) else "utf-8"
    if len(sample) < _SAMPLE_BYTES and not sample.endswith((b"\n", b"\r")):
        readings = {name: sample.decode(name, "replace") for name in _CANDIDATES}
    bits = {name: _bits(text) for name, text in readings.items()}
    best = min(bits, key=bits.__getitem__)
    if "\0" in readings[best]:
        raise _binary(sample)
    if best == "utf-8":
        return best
    if not _is_plausible(readings[best], best) or _is_another_code_page(sample):
        if is_utf8 and b"\0" not in sample:
            return "utf-8"
        if _CONTROL.search(sample):
            raise _binary(sample)
        raise DisflError(
            "the encoding is not UTF-8, UTF-16, Windows-1252, GB18030 or Big5",
            "Name it with --encoding, or save the file as UTF-8.",
        )
    close = [name for name in bits if bits[name] < bits[best] + _CLEAR_LEAD_BITS]
    if len({readings[name] for name in close}) > 1:
        choices = " or ".join(f"{_USUAL_NAMES.get(name, name)} ({readings[name][:30]!r})" for name in close)
        raise DisflError(f"the encoding could be {choices}", "Say which with --encoding.")
    return best


def _is_utf8_by_chance(as_utf8: str, as_gb18030: str) -> bool:
    """为什么 in GB18030 is also valid UTF-8, where it spells one word in three alphabets: Ϊʲô."""
    chinese = [character for character in as_gb18030 if not character.isascii()]
    if max(as_utf8) > "\u07ff" or 2 * sum(map(_FREQUENT.__contains__, chinese)) < len(chinese):
        return False
    words = re.findall(r"(?<![A-Za-z])[\xc0-\u02ff\u0370-\u07ff]{2,}(?![A-Za-z])", as_utf8)
    return any(len({unicodedata.name(letter, "?").split()[0] for letter in word}) > 1 for word in words)


def _is_plausible(text: str, encoding: str) -> bool:
    if encoding == "cp1252":
        # Accents come one or two at a time; whole words of them are another alphabet's code page.
        runs = re.findall(r"[^\x00-\x7f\xa0‘’“”–—…•]+", text)
        odd = sum(len(run) for run in runs if len(run) > 2) + len(re.findall(r"[\x00-\x08‚ƒ\ufffd]", text))
        return 4 * odd <= sum(map(len, runs))
    return _bits(text) <= _MOST_BITS_PER_BYTE * len(text.encode(encoding, "replace"))


def _is_another_code_page(sample: bytes) -> bool:
    """Japanese, Korean and Cyrillic overlap the Chinese code pages, and would read as Chinese nonsense."""
    japanese, korean = (
        re.sub(r"[\x00-\x7f]", "", sample.decode(name, "replace")) for name in ("cp932", "euc_kr")
    )
    # Korean puts spaces between words, so with one of those less text is proof.
    least = 5 if re.search(rb"[\x80-\xff]{4} [\x80-\xff]{4}", sample) else 12
    if b" " in sample and re.fullmatch(rf"[가-힣]{{{least},}}\ufffd?", korean):
        return True
    if 3 * len(re.findall(r"[ぁ-ヺ]", japanese)) > max(len(japanese), 9):
        return True
    # Windows keeps the small letters of Cyrillic, Greek and Hebrew where Chinese has only rare characters.
    in_words = sum(map(len, re.findall(rb"[\xc0-\xff][\xe0-\xff]{2,}", sample)))
    return in_words > max(5, 0.7 * len(re.findall(rb"[\x80-\xff]", sample)))


def _bits(text: str) -> int:
    # Accented letters seldom touch each other, and Chinese characters seldom touch Latin letters.
    clashes = len(re.findall(r"[\x80-\u2122](?=[\x80-\u2122])", text))
    clashes += len(re.findall(r"[A-Za-z](?=[\u3400-\u9fff])|[\u3400-\u9fff](?=[A-Za-z])", text))
    return sum(map(_character_bits, text)) + 5 * clashes


@lru_cache(maxsize=1 << 14)
def _character_bits(character: str) -> int:
    if character.isascii():
        return 5 if character.isprintable() or character in "\t\n\r\x15" else 24
    if character in "‘’“”–—…\xa0，。、？！：；（）「」《》\u3000":
        return 6
    if character in _FREQUENT or character in "áàâãäåçéèêëíîïñóôõöøúüßÉ£€°":
        return 8
    if character.encode("cp1252", "ignore") or "！" <= character <= "～":
        return 12
    # Both national standards put their few thousand everyday characters in a first block.
    simplified, traditional = character.encode("gb2312", "ignore"), character.encode("big5", "ignore")
    if b"\xb0\xa1" <= simplified < b"\xd8" or b"\xa4\x40" <= traditional < b"\xc6\x80":
        return 14
    if "\u4e00" <= character <= "\u9fff":
        return 19 if simplified or traditional else 23
    return 40 if character == "\ufffd" else 26


def _binary(sample: bytes) -> DisflError:
    if _OPENFST_MAGIC in sample:
        return DisflError(
            "this is a binary Kaldi or OpenFst lattice",
            "Turn it into text first: lattice-copy ark:IN ark,t:OUT for Kaldi, or fstprint for OpenFst.",
        )
    return DisflError(
        "this is binary data, not text",
        "Give a transcript or a lattice as text or .docx (not audio, PDF or .doc), or name --encoding.",
    )
