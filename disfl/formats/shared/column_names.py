"""What the columns of a table, or the fields of JSON records, mean."""

import re
from collections.abc import Iterable, Sequence

from disfl.errors import DisflError
from disfl.system.files import FilePath

TEXT = """text transcript transcription utterance sentence content speech dialogue hypothesis hyp
predtext asr asrtext caption subtitle body verbatim 文本 内容 內容 文字 转写 轉寫 逐字稿 句子""".split()
SPEAKER = "speaker speakerid speakername speakerlabel spk participant 说话人 說話人".split()
START = "start starttime begin begintime onset startms 开始 開始 开始时间 開始時間".split()
END = "end endtime stop endms 结束 結束 结束时间 結束時間".split()
ID = "id uttid utteranceid key 编号 編號".split()
RECORDING = "file filename recording audio audiofilepath path wav conversationid".split()
_OTHERS = "time timestamp duration name channel 时间".split()
KNOWN = frozenset(TEXT + SPEAKER + START + END + ID + RECORDING + _OTHERS)


def plain_name(name: str) -> str:
    """One name for "Start Time (s)" and "start_time"."""
    return re.sub(r"\([^()]*\)|[\W_]", "", name.lower())


def find(names: Sequence[str], meanings: Iterable[str]) -> int | None:
    """The column with the earliest of these plain names."""
    plain = [plain_name(name) for name in names]
    return next((plain.index(meaning) for meaning in meanings if meaning in plain), None)


def named(names: Sequence[str], column: str | None) -> list[int]:
    """The columns that answer to `column`, or else those whose names suggest text."""
    if column is None:
        return [index for index, name in enumerate(names) if plain_name(name) in TEXT]
    exact = [index for index, name in enumerate(names) if name.strip() == column]
    return exact or [
        i for i, name in enumerate(names) if name.strip().casefold() == column.strip().casefold()
    ]


def text_column(names: Sequence[str], column: str | None, path: FilePath, noun: str = "column") -> int:
    """The one column that holds the speech, or an error that lists the choices."""
    found = named(names, column)
    if len(found) == 1:
        return found[0]
    listed = ", ".join(repr(names[index].strip()[:40]) for index in (found or range(len(names)))[:20])
    if found:
        cause = f"more than one {noun} may hold the speech"
    else:
        cause = f"there is no {noun} named {column!r}" if column else f"no {noun} is named as the text"
    raise DisflError(cause, f"Pass --column with one of: {listed}." if listed else "Check the file.", path)
