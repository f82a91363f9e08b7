"""How Mandarin speakers stumble, and what they repeat on purpose."""

from disfl.language.habits import Doubling, Habits

_DIGITS = tuple("零一二三四五六七八九")
_MEASURES = tuple("个步点遍次口天年张本件句条家页层块位项笔关行题")
_PEOPLE = "爸爸 妈妈 哥哥 姐姐 弟弟 妹妹 爷爷 奶奶 叔叔 伯伯 舅舅 姑姑 婆婆 公公 太太 宝宝 娃娃 星星".split()
_MANNERS = """
    慢慢 好好 常常 刚刚 渐渐 偷偷 悄悄 轻轻 天天 年年 往往 仅仅 明明 偏偏 默默 深深 紧紧 早早 多多
    纷纷 高高兴兴 开开心心 干干净净 清清楚楚 明明白白 认认真真 快快乐乐 平平安安 安安静静 老老实实 简简单单
    整整齐齐 舒舒服服 辛辛苦苦 马马虎虎 断断续续 陆陆续续 多多少少 来来回回 匆匆忙忙 热热闹闹 漂漂亮亮
    实实在在
    """.split()
#: Verbs whose ABAB form means "do a little". The others' is a stumble.
DOUBLED_VERBS = tuple(
    """
    研究 讨论 商量 考虑 休息 学习 了解 认识 介绍 活动 锻炼 收拾 打扫 整理 检查 参观 体验 感受 放松
    琢磨 打听 交流 沟通 思考 分析 总结 观察 调查 欣赏 享受 练习 复习 准备 表示 解释 庆祝 热闹 高兴
    暖和 凉快 清醒 冷静 轻松 溜达 见识 请教 指点 教训 教育 安慰 鼓励 照顾 关心 反省 回忆 打扮 切磋
    合计 掂量 尝试 运动 修理 熟悉 适应 调整 联系 联络 劝说 开导 品尝 探讨 参考 借鉴 咨询 宣传 表现
    """.split()
)
_ACTIONS = tuple("看听想试问走坐聊玩尝找等查算数写读练洗擦摸闻猜逛歇帮笑谈教翻改比量转唱讲")
_PERIODS = ("周", "个月", "星期", "个星期", "礼拜", "个礼拜", "次", "周末", "学期", "个季度", "回", "届")
_VERBS = ("v", "vn")

HABITS = Habits(
    space="",
    comma="，",
    full_stop="。",
    dash="——",
    trailing_off=("……",),
    fillers={"呃": 6, "嗯": 4},
    asides={"那个": 5, "就是": 5, "这个": 2},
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
    retractions={},
    denials={"不是": 16, "而不是": 3, "并不是": 2, "不是说": 1, "不要": 1, "而非": 1},
    conjunctions=dict.fromkeys(("也", "还", "或者", "还是", "和", "再"), 1),
    subordinators={"如果": 2, "因为": 1, "要是": 1},
    digits=_DIGITS,
    numerals=tuple(
        digit + unit
        for digit in "两三四五六七八九"
        for unit in ("", "十", "百", "千", "万")
        if digit + unit != "两十"
    ),
    operators=("加", "减", "乘", "乘以", "除以", "比", "点"),
    symbols=("加", "等于", "斜杠", "点", "空格", "换行", "星号", "井号"),
    attributive="的",
    nouns=("n", "ns", "nz", "nr", "nt", "vn", "eng"),
    verbs=("v", "d"),
    adjectives=("a",),
    numbers=("m",),
    prepositions=(),
    modifiers=("m", "q", "mq", "a", "b", "n", "ns", "nz", "eng"),
    corrected_tags={"ns": 8, "t": 5, "m": 4, "nr": 2, "f": 1.5, "n": 1, "nz": 1, "a": 0.5},
    chained_tags={"n": 8, "vn": 2, "nr": 2, "ns": 1.5, "nz": 0.5, "eng": 0.5, "v": 3, "r": 1},
    optional_tags=("d", "a", "r", "c", "m", "t", "zg"),
    linking_tags=("c", "e"),
    closing_tags=("n", "a", "ul", "y", "uj", "t", "f"),
    list_openers=("p", "v"),
    rate=0.075,
    slips={
        "repetition": 36,
        "partial_word": 22,
        "stutter": 7,
        "retraced": 12,
        "substitution": 11,
        "omission": 13,
        "restart": 5,
        "correction": 45,
        "retraction": 2,
    },
    meant={
        "chain": 17,
        "denial": 18,
        "parallel": 7,
        "series": 8,
        "apposition": 5,
        "list": 6,
        "numbers": 5,
        "symbols": 0.5,
        "doubling": 26,
        "boundary": 16,
    },
    doublings=(
        Doubling(("{first}不{word}", "{word}不{word}"), ("v", "a"), before=("r", "n", "t", "uj")),
        Doubling(
            ("{word}{word}", "{word}{word}", "{word}一{word}", "{word}了{word}", "{word}来{word}去"),
            words=_ACTIONS,
        ),
        Doubling(("{word}{word}",), ("v",), words=_ACTIONS, after=("n", "r", "vn", "y"), listed=True),
        Doubling(
            ("{any}{any}",),
            ("v",),
            before=("r", "t", "来", "去", "先", "再"),
            after=("n", "r", "vn"),
            parts=_ACTIONS,
        ),
        Doubling(
            ("{word}{word}",), words=DOUBLED_VERBS, before=("再", "去", "来", "先", "好好", "多", "得", "r")
        ),
        Doubling(
            ("{any}{word}", "{any}地{word}"), _VERBS, before=("r", "n", "v", "d"), parts=tuple(_MANNERS)
        ),
        Doubling(
            ("一{any}一{any}{word}", "一{any}一{any}地{word}"),
            _VERBS,
            before=("", "r", "n", "要", "得"),
            parts=_MEASURES,
        ),
        Doubling(("{any}",), ("nr", "r"), after=_VERBS, parts=tuple(_PEOPLE)),
        Doubling(("上上{any}", "下下{any}"), ("t",), parts=_PERIODS),
        Doubling(("上上{any}{word}", "下下{any}{word}"), ("v", "d"), before=("", "r"), parts=_PERIODS),
    ),
)
