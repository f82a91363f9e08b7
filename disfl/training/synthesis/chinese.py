"""How Mandarin speakers stumble, and what they repeat on purpose."""

from functools import lru_cache
from random import Random

from disfl.language.chinese import DOUBLED_WORDS
from disfl.training.synthesis.text import Habits, Sentence, Usage, Word

_DOUBLED = sorted(DOUBLED_WORDS)
_ACTIONS = "看听说想试问走坐聊玩尝找等查算数写读练洗擦摸闻猜逛歇帮笑谈教学翻改比量转跑唱讲"
_PEOPLE = "爸爸 妈妈 哥哥 姐姐 弟弟 妹妹 爷爷 奶奶 叔叔 伯伯 舅舅 姑姑 婆婆 公公 太太 宝宝 娃娃 星星".split()
_MANNERS = """
    慢慢 好好 常常 刚刚 渐渐 偷偷 悄悄 轻轻 天天 年年 往往 仅仅 明明 偏偏 默默 深深 紧紧 早早 多多
    纷纷 高高兴兴 开开心心 干干净净 清清楚楚 明明白白 认认真真 快快乐乐 平平安安 安安静静 老老实实 简简单单
    整整齐齐 舒舒服服 辛辛苦苦 马马虎虎 断断续续 陆陆续续 多多少少 来来回回 匆匆忙忙 热热闹闹 漂漂亮亮
    实实在在
    """.split()
_MEASURES = "个步点遍次口天年张本件句条家页层块"
_DIGITS = "零一二三四五六七八九"


@lru_cache(maxsize=1)
def _by_first_character(usage: Usage) -> dict[str, list[Word]]:
    words = {word.text: word for sentence in usage.sentences for word in sentence if len(word.text) > 1}
    grouped: dict[str, list[Word]] = {}
    for word in words.values():
        grouped.setdefault(word.text[0], []).append(word)
    return grouped


def _forms(word: Word, usage: Usage, random: Random) -> list[str]:
    text = word.text
    if word.tag in ("v", "vn", "a"):
        forms = [text[0] + "不" + text, text + "不" + text if len(text) < 3 else text]
        if text == "有":
            return ["有没有"]
        if word.tag == "a":
            return forms
        action, measure = text if text in _ACTIONS else random.choice(_ACTIONS), random.choice(_MEASURES)
        manners = [
            random.choice(_MANNERS) + random.choice(("", "地")) + text,
            f"一{measure}一{measure}{random.choice(('', '地', '的'))}{text}",
        ]
        if len(text) == 1:
            return [
                *forms,
                *manners,
                action * 2,
                action * 2,
                f"{action}一{action}",
                f"{action}了{action}",
                f"{action}来{action}去",
            ]
        return [*forms, *manners, random.choice(_DOUBLED) * 2, random.choice(_DOUBLED) * 2]
    if word.tag in ("n", "ns", "nz", "nt"):
        # One word's last character is the next word's first.
        joined = [
            other.text for other in _by_first_character(usage).get(text[-1], ()) if other.tag[0] in "nv"
        ]
        return [
            random.choice(_PEOPLE),
            *([text + random.choice(joined)] * 2 if joined and len(text) > 1 else []),
        ]
    if word.tag == "m":
        return ["".join(random.choices(random.sample(_DIGITS, 3), k=random.randint(3, 7)))]
    return []


def _repeat_on_purpose(sentence: Sentence, usage: Usage, random: Random) -> Sentence | None:
    for index in random.sample(range(len(sentence)), len(sentence)):
        if forms := _forms(sentence[index], usage, random):
            return [
                *sentence[:index],
                sentence[index]._replace(text=random.choice(forms)),
                *sentence[index + 1 :],
            ]
    return None


HABITS = Habits(
    space="",
    comma="，",
    dash="——",
    trailing_off=("……",),
    fillers={"呃": 6, "嗯": 4},
    corrections={
        "不对": 30,
        "不是": 16,
        "不": 5,
        "哦不": 4,
        "哦不对": 4,
        "啊不对": 3,
        "啊不": 2,
        "我是说": 10,
        "不对, 我是说": 2,
        "我的意思是": 2,
        "说错了": 4,
        "错了": 2,
        "不对, 应该是": 4,
        "不对不对": 3,
        "不是不是": 2,
        "抱歉": 2,
        "不好意思": 2,
        "对不起": 2,
    },
    asides={"那个": 5, "就是": 5, "这个": 2},
    kinds={
        "repetition": 36,
        "partial_word": 22,
        "retraced": 12,
        "substitution": 12,
        "omission": 14,
        "restart": 5,
        "correction": 13,
    },
    corrected_tags={"ns": 8, "t": 5, "m": 3, "nr": 2, "n": 1, "nz": 1, "a": 0.3},
    optional_tags=("d", "a", "r", "c", "m", "t", "zg"),
    linking_tags=("c", "e"),
    closing_tags=("n", "a", "ul", "y", "uj", "t", "f"),
    list_openers=("p", "v"),
    conjunctions=("也", "还", "或者", "还是", "和", "再"),
    rate=0.09,
    repeat_on_purpose=_repeat_on_purpose,
)
