"""What the level "fillers" makes of model-written sentences. One with no `=>` stays as it is."""

import pytest

import disfl
from disfl.language import FILLER_CODES, get_language

SENTENCES = {
    "en": """
Write it as yyyy mm dd.
mm dd yyyy is the American order
The time is hh mm ss.
Give the width in mm.
Convert the inches to mm first.
Length (mm) comes next.
it is a couple of mm too wide
The film is fifty um thick.
It is a 100 Ah battery.
she went to the er yesterday
we waited at the er for hours
the er was full
the er sent him home
he is an er surgeon
they took her to the er
Dr. Um will see you.
We listened to Umm Kulthum.
Ah Ming is here.
Open wide and say ah.
They um and ah for hours.
She hates the word um.
To err is human.
Er ist krank.
Er schläft.
Er will nach Hause.
er kommt morgen
Ah, I see.
ah okay
Hmm?
Mm.
Uh-uh, not that one.
Mm-mm, uh-huh, um-hum, uh-oh.
Um-um.
The University of Michigan (UM) won.
It is bigg[er] than [inaudible] [inaudible] that.
We hold one-on-ones.
It is a self- governing island.
Drop the "e-" from it.
Read the reviews- this is a scam.
we went to the er shop => we went to the shop
we went to the er to the shop => we went to the to the shop
It is the, er, last one. => It is the last one.
Er, nobody came. => Nobody came.
Er I think so. => I think so.
um kubernetes => kubernetes
and mm we left => and we left
It was, mm, fine. => It was fine.
I went to, ah, Boston. => I went to Boston.
Hmm, I think so. => I think so.
Um John said so. => John said so.
Um-um the bus is late. => The bus is late.
It was, uh-um, late. => It was late.
Uh-I think so. => I think so.
So [UM] we we left [UH] early. => So we we left early.
[um] we left (um) early => we left early
I b-b-bought a ta- table. => I bought a table.
""",
    "zh": """
她嗯了一下，没再说话。
他呃了半天也没说出来。
对方只是嗯嗯地应着。
别老是嗯嗯啊啊的。
他嗯的一声答应了。
电话里传来一声嗯。
她只回了一个嗯。
他说了一个「嗯」就挂了。
贷款额和额度都很高。
自付额是固定的。
名额已经额满了。
貨幣的供給額很大。
我想额外买一份。
他的额头很烫。
哦，原来是这样。
啊，又不见了。
嗯嗯，明天见。
嗯，对，就是他。
嗯呢，我知道。
嗯嗯嗯。
嗯 嗯 嗯
嗯嗯嗯嗯，明天见。 => 明天见。
嗯，嗯，嗯，嗯。明天见。 => 明天见。
我要额订一张票。 => 我要订一张票。
然后额我们就走了。 => 然后我们就走了。
我觉得额这个不行。 => 我觉得这个不行。
額我們明天去。 => 我們明天去。
我想呃了解一下。 => 我想了解一下。
嗯，我们先看这里。 => 我们先看这里。
我们[呃]明天去。 => 我们明天去。
我我们，啊，明天去。 => 我我们明天去。
""",
    "de": """
Er kommt um acht, das ist eh klar.
Der Ein- und Ausgang ist 3 mm breit.
Hm?
Ich habe, äh, keine Zeit. => Ich habe keine Zeit.
Ich glaube, ähm, dass er kommt. => Ich glaube, dass er kommt.
Ich glaube, ehm, dass er nicht kommt. => Ich glaube, dass er nicht kommt.
Wenn es regnet, äh, bleiben wir hier. => Wenn es regnet, bleiben wir hier.
Das ist eine, äh, Information. => Das ist eine Information.
Ja, äh, ähm, das stimmt. => Ja, das stimmt.
Er sagte: „Äh, nein, ähm.“ Dann ging er. => Er sagte: „Nein.“ Dann ging er.
Er sagte: »Äh, nein.« => Er sagte: »Nein.«
Das ist ein Pro- Problem. => Das ist ein Problem.
""",
    "es": """
Este libro es bueno, ¿eh?
¿Eh, vienes mañana? => ¿Vienes mañana?
Em, ¿dónde está? => ¿Dónde está?
¡Ehm, qué bien! => ¡Qué bien!
¿Em? No sé. => No sé.
Quiero, eh, un café. => Quiero un café.
Bueno, eh, no sé. => Bueno, no sé.
""",
    "fr": """
Il a eu un bon résultat, hein ?
Euh, l'homme est parti. => L'homme est parti.
Tu viens, euh ? => Tu viens ?
Tu viens, euh\u202f? => Tu viens\u202f?
Il a dit : « Euh, bonjour ! » => Il a dit : « Bonjour ! »
Je pense que, euh, c'est bon. => Je pense que c'est bon.
Oui, heu, je viens. => Oui, je viens.
""",
    "it": "Eh sì, è vero.\nEhm, i ragazzi sono, uhm, fuori. => I ragazzi sono fuori.",
    "nl": "Er is een probleem.\nIk wil, eh, koffie, uhm, maar niet nu. => Ik wil koffie, maar niet nu.",
    "pt": "Ele é um homem em casa.\nAhn, eu tenho, éé, um carro. => Eu tenho um carro.",
    "ru": """
Это было в 300 году до н. э. в Риме, 5 мм.
Э-э, я не знаю. => Я не знаю.
Я думаю, эм, что он, э, придёт. => Я думаю, что он придёт.
""",
    "ja": """
あの人はそのうわさを聞いた。
あのうどんはええところで食べた。
ねえー、まあーいいか。
えー！本当？
えーと、私は学生です。 => 私は学生です。
私はえっと学生です。 => 私は学生です。
明日は、あのー、休みです。 => 明日は、休みです。
えーとても良いです。 => とても良いです。
えーとですね、行きます。 => 行きます。
""",
    "ko": """
이 음 하나가 어제 음악과 달라요.
어?
음, 저는 학생입니다. => 저는 학생입니다.
저는, 어, 학생입니다. => 저는 학생입니다.
네, 음, 맞아요. => 네, 맞아요.
""",
}


@pytest.fixture(scope="module")
def cleaners():
    return {code: disfl.load(code, level="fillers") for code in SENTENCES}


@pytest.mark.parametrize(
    ("code", "row"), [(code, row) for code, rows in SENTENCES.items() for row in rows.strip().split("\n")]
)
def test_fillers_go_and_their_look_alikes_stay(cleaners, code, row):
    said, _, meant = row.partition(" => ")
    assert cleaners[code].clean(said).text == (meant or said)


@pytest.mark.parametrize("code", FILLER_CODES)
def test_the_typical_filler_is_one_token_and_goes(cleaners, code):
    filler = get_language(code).typical_filler
    assert [token.label for token in cleaners[code].clean(f"{filler}, x").tokens] == ["filler", "keep"]
