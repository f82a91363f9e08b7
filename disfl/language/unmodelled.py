"""Languages that have no model, and so only the level "fillers"."""

import re

from disfl.language.base import NOTE
from disfl.language.listed import ListedLanguage, Lists
from disfl.language.scripts import WIDE

# Japanese has no spaces, so a spelling counts only where it cannot be the end or the start of a word:
# ねえー and まあー draw out a vowel, and あのう begins あのうわさ.
_STARTS, _ENDS = r"(?<!\w)", r"(?!\w)"
_JAPANESE_FILLER = (
    rf"(?<![えけげせぜてでねへべめれ])(?:え(?:ー+っ?|え?っ)と(?!ても|ころ|りあえず|にかく)|ええと(?!こ))ー*"
    rf"(?:(?:です)?ね{_ENDS})?|(?<![えけげせぜてでねへべめれ考答])えー+(?![っんー])|[あそ]のー+|あのう{_ENDS}"
    rf"|{_STARTS}(?:あー+|んー+|うー+ん)(?:と?{_ENDS}|(?![っんとゆいー]))"
)

_LISTS = {
    "de": Lists(
        "deu",
        r"äh|ä+h+m*|ö+h+m*|e+h+m+|ä+m+",
        unfinished="der die das dem den des eine einen einem einer zum zur im am von für dass weil ob wenn",
        introductions="ja nein also gut okay naja nun doch danke hallo genau",
        after_comma="dass weil ob wenn aber sondern denn obwohl damit nachdem bevor falls wo warum was wer",
        subordinators="wenn als weil obwohl falls nachdem bevor da",
        conjunctions="und oder",
    ),
    "es": Lists(
        "spa",
        r"em|e+m+|e+h+m+|ee+h*",
        r"e+h+|h+m+|mmm+",
        "el la los las un una de del al a en con por para que mi tu su muy",
        "sí no bueno pues vale claro entonces mira hola gracias bien oye además",
        "pero aunque sino",
        "si cuando aunque como",
        "y o",
    ),
    "it": Lists(
        "ita",
        r"ehm|e+h+m+|u+h*m+|e+mm+|eee+h*",
        unfinished="il lo la i gli le un uno una di del della a al da in con per che",
        introductions="sì no allora beh dunque quindi ecco bene ciao grazie insomma cioè",
        after_comma="ma però anzi",
        subordinators="se quando siccome",
        conjunctions="e o",
    ),
    "ja": Lists("jpn", rf"えーと|{_JAPANESE_FILLER}", r"えー+|あー+|んー+|うー+ん"),
    "ko": Lists(
        "kor",
        r"으음|으+음+|어+엄|음음+|어어+",
        r"어|음|흐+음",
        introductions="네 예 아니요 아니 응 자 글쎄 글쎄요 안녕하세요",
    ),
    "nl": Lists(
        "nld",
        r"eh|e+h+m*|u+h+m*|e+u+h+m*",
        unfinished="de het een van naar met voor dat omdat mijn",
        introductions="ja nee nou goed oké kijk hallo bedankt",
        after_comma="maar want omdat hoewel zodat dus",
        subordinators="als toen omdat hoewel wanneer",
        conjunctions="en of",
    ),
    "pt": Lists(
        "por",
        r"ahn|[aã]+h+n+|ã+h*|é+h+|éé+|e+h+m+",
        r"h+ã+|h+u+m+|h+m+|mmm+|e+h+",
        "o a os as um uma de do da em no na com por para que meu minha",
        "sim não bom bem então olha olá obrigado obrigada claro pois",
        "mas porém embora",
        "se quando embora como",
        "e ou",
    ),
    "ru": Lists(
        "rus",
        r"ээ|э(?:-?э)+(?:-?м)*|э(?:-?м)+|м(?:-м)+|ммм+|а(?:-а){2,}",
        r"э|х+м+",
        "в на с к по у о из для от до что чтобы если",
        "да нет ну итак конечно например спасибо привет хорошо значит",
        "что чтобы но а если когда потому хотя где который которая которое которые",
        "если когда хотя",
        "и или",
    ),
}
CODES = tuple(_LISTS)


class Unmodelled(ListedLanguage):
    """A language of which only filled pauses, and fragments of the next word, are deleted."""

    def __init__(self, code: str) -> None:
        super().__init__(code, _LISTS[code])
        if code == "ja":
            self.is_spaced, self.unit = False, "character"
            self._token = re.compile(rf"{NOTE}|({_JAPANESE_FILLER}|(?=\w)[{WIDE}]|[^\W{WIDE}]+)")
