"""The names of languages, and the everyday words and spellings that give the commoner ones away."""

import re
from functools import cache
from typing import NamedTuple


class Clues(NamedTuple):
    """`words` are seldom English. `shared` are also English words or parts of names, and count for less."""

    words: frozenset[str]
    shared: frozenset[str]
    spelling: re.Pattern[str]


def _clues(words: str, shared: str, spelling: str) -> Clues:
    return Clues(frozenset(words.split()), frozenset(shared.split()), re.compile(spelling))


# A language's name, then its codes in ISO 639-1, -2 and -3.
_CODES = """English en eng; Mandarin zh zho chi cmn; Afrikaans af afr; Arabic ar ara arb; Basque eu eus baq;
Bengali bn ben; Bulgarian bg bul; Cantonese yue; Catalan ca cat; Croatian hr hrv; Czech cs ces cze; Danish
da dan; Dutch nl nld dut; Estonian et est; Finnish fi fin; French fr fra fre; Galician gl glg; German de deu
ger; Greek el ell gre; Hakka hak; Hebrew he heb iw; Hindi hi hin; Hokkien nan; Hungarian hu hun; Icelandic
is isl ice; Indonesian id ind; Irish ga gle; Italian it ita; Japanese ja jpn jp; Korean ko kor; Latvian lv
lav; Lithuanian lt lit; Malay ms msa may; Norwegian no nb nn nor nob nno; Persian fa fas per; Polish pl pol;
Portuguese pt por; Romanian ro ron rum; Russian ru rus; Serbian sr srp; Slovak sk slk slo; Slovenian sl slv;
Spanish es spa; Swahili sw swa; Swedish sv swe; Tagalog tl tgl fil; Tamil ta tam; Thai th tha; Turkish tr
tur; Ukrainian uk ukr; Urdu ur urd; Vietnamese vi vie; Welsh cy cym wel; Wu wuu"""
NAMES = {key.lower(): entry.split()[0] for entry in _CODES.split(";") for key in entry.split()}
NAMES |= dict.fromkeys(
    "chinese putonghua cn 中文 汉语 漢語 普通话 普通話 国语 國語 华语 華語".split(), "Mandarin"
)

ENGLISH = frozenset(
    """the and of to a in is it you that i he she was for on are as with his they at be this have from or
    one had by but not what all were we when your can said there an which do how their if will up other
    about out many then them these so some her would make like him into time has look two more go see no way
    could people my than first been call who its now find down day did get come made may me am us our just
    know think yeah yes okay well really very right good going want need because why where here does should
    any also only after before over back new thanks thank please hello hi sorry meet name let say says tell
    means called love got went much too three four five six seven eight nine ten uh um oh it's i'm don't
    that's you're we're they're i've i'll can't didn't doesn't isn't let's there's he's she's what's great
    best""".split()
)
MANDARIN = frozenset(
    "的了是我你他她它这這那个個们們在不就有要也都很吗嗎呢吧啊呃嗯把被给給说說会會能去用没沒还還么麼先再请請对對"
)
CANTONESE = frozenset("嘅咗喺唔佢冇哋啲嘢嚟嗰咁噉乜睇")

#: Too common in English to count against it, but it tells these languages from French.
OPEN_ENDING = re.compile(r"[a-z]{3}[ao]s?\b")
WITH_OPEN_ENDINGS = ("Portuguese", "Spanish", "Italian", "Catalan")

#: Common in English, and rare in French.
ENGLISH_SPELLING = re.compile(r"[kw]|sh|gh|ee|oo|zz|(?:y|th|ing|ed|'s)$")

#: Clues that are enough by themselves.
DECISIVE = frozenset({"euh"})

#: Like a clue, one is enough in a short input that has no English word, and fits no other language better.
SMALL_WORDS = {"French": re.compile(r"(?:les?|la|un|du|des|au|mon|ma|tu)\Z|(?:[cjlns]|qu)'[aeéèêiouhy]")}

OTHERS = {
    "Portuguese": _clues(
        """eu você vocês ele ela eles elas nós não uma umas uns é são está estou estão estava foi fui tenho
        tem temos têm tinha que quero quer vou vai vamos muito muita mais mas também isso isto esse essa
        este esta aqui ali onde quando porque meu minha seu sua nosso ao aos pelo pela então já hoje ontem
        amanhã obrigado obrigada olá bom boa bem tudo fazer pode posso sei acho gosto preciso há só ainda
        sem uma coisa agora dia ser ter casa""",
        """um o a os as de do da dos das em no na nos nas e ou se me te com por para à às sim era eu como
        favor""",
        r"[ãõ]|ç[aou]|ê|inh[oa]s?$|[aeiou]lh[aeiou]|eir[oa]s?$|"
        r"[a-z]{3}(?:ou|ei)$|mente$|[ai]d[oa]s$|[ae]mos$",
    ),
    "Spanish": _clues(
        """yo tú él ella ellos nosotros usted una unos unas es está estoy están estás estaba fue tengo tiene
        tenemos que qué quiero quiere voy vamos muy más pero también esto eso este esta ese esa aquí dónde
        donde cuando cuándo porque cómo sus nuestro hoy ayer mañana gracias hola buenos buenas bueno bien
        todo hacer puede puedo sé creo gusta necesito sí ahora entonces pues días algo nada hace soy eres
        mucho casa llamo""",
        """el la los las un de del en y o a al no se me te le lo mi tu su con por para son sin hay como ya
        ha he va""",
        r"ñ|[áíóú]|[aei]mos$|[ai]d[oa]s?$|mente$|dad$|iendo$|ando$|^ll|"
        r"[a-z]ue[rnv][a-z]*[oa]s?$",
    ),
    "French": _clues(
        """je il elle nous vous ils elles une est sont suis êtes était été avec dans sur pas que qui quoi où
        mais très cette ces cet mes ses votre leur ça c'est j'ai avez avons ont fait faire peut peux
        veux vais voudrais aujourd'hui demain hier merci bonjour oui bien tout tous aussi alors donc parce
        quand beaucoup être avoir moi toi lui euh à voilà comme rien ici pourquoi allez sais c'était n'est
        qu'il qu'on s'il d'un d'une d'accord n'ai j'avais ouais plutôt enfin ensuite puis depuis après
        avant chez vers deux trois quatre cinq heures lundi mardi mercredi jeudi vendredi samedi dimanche
        soir matin faut avait étais peu trop même toujours jamais déjà maintenant quelque toute toutes
        notre leurs vos fois""",
        """le la les un de des du et en au aux ce se ne me te tu on a y ou ma ta sa mon ton son par pour plus
        non si ai va es nos ci ni bon là ben as encore chose""",
        r"[èêàâîôûùœç]|é|^(?:[cdjlmnst]|qu)'[aeiouhy][a-z]|eaux?$|"
        r"eux$|[a-z]{2}(?:ez|ait|aient|oir)$|eurs?$",
    ),
    "Italian": _clues(
        """io lui lei noi voi loro una è sono sei siamo ho abbiamo hanno che chi cosa perché più molto anche
        questo questa quello quella qui quando mio mia tuo suo sua gli nel nella sul alla oggi ieri domani
        grazie buongiorno bene tutto fare può posso voglio vorrei vado andiamo allora quindi sì c'è stato
        piace sempre ancora adesso stai sto casa chiamo""",
        """il lo la le i un uno di del della dei da in con su per a al e o ma se si mi ti ci non no come
        dove ha hai va là d'un""",
        r"[àèìòù]$|zion[ei]$|cch|gli[aeo]|iamo$|"
        r"[a-z]{2}(?:at[oi]|ett[oa]|mente|issim[oa])$|^(?:l|un|dell|all)'[aeiou]",
    ),
    "German": _clues(
        """ich wir ihr sie es das dem ein eine einen einem einer ist sind bist habe haben hast wird werden
        wurde nicht und oder aber auch auf aus bei mit nach zu zum zur für über wie wer wo warum wenn dass
        weil noch schon sehr nur mein meine dein sein seine kein keine mich mir dich sich uns kann können
        muss möchte heute gestern morgen danke bitte guten nein jetzt hier gibt geht gehen kommt äh ähm ganz
        viel doch""",
        "er der die den des du hat war was in im an am um so also man will bin gut ja von vor da mal dir",
        r"[äöüß]|^ge[a-z]{3,}(?:en|t)$|ungen$|[a-z]{3}ung$|[kh]eit$|lich|sch[^oe]|[a-z]sch|cht",
    ),
    "Dutch": _clues(
        """ik jij hij zij wij jullie het een zijn heb hebt heeft hebben niet geen maar ook naar voor bij uit
        dat dit deze wat hoe waar waarom omdat nog wel heel mijn jouw kan kunnen moet wil gaan gaat ga
        vandaag gisteren morgen bedankt dank goed nee hier daar weet zo echt mooi veel zou wordt graag je
        ze""",
        "de en van in is was we er op met te die of om aan al dan had ben me men ja nu als",
        r"ij|aa[a-z]|uu|^ge[a-z]{3,}(?:en|d|t)$|oe[kdg]|sch[^oe]|cht|ui[sk]$",
    ),
    "Catalan": _clues(
        """jo ell ella nosaltres vosaltres una és són sóc està estic tinc té tenim que què amb però també molt
        això aquest aquesta aquí quan perquè meu meva seu seva els dels avui ahir demà gràcies bé tot fer vull
        vaig puc més doncs hem mateix sí molta bon dia""",
        "el la les un de del en i o a al no es em et hi ho per com on va ha he han d'un d'una",
        r"[àèòç]|·|ció$|[a-z]tx|tge|^[dlmsn]'[aeiouh][a-z]|[a-z]{3}tat$",
    ),
    "Swedish": _clues(
        """jag hon vi ni det ett är har hade inte och att på av för som också mycket vad hur varför när här
        där mitt kan ska vill måste idag igår tack hej nej från heter går finns någon bara mig dig""",
        "du han de den en i till med om men var min din ja nu så bra man",
        r"[åäö]|arna$|erna$",
    ),
    "Danish or Norwegian": _clues(
        """jeg hun vi det har havde hadde ikke og på af av til som også meget veldig hvad hva hvordan hvor
        hvorfor når kan skal vil må tak takk hej hei nej nei fra hedder heter går noget noe mig meg deg""",
        "du han de den en et er i at med om men var min din ja nu så for her der dag god",
        r"[æøå]|erne$|^hv",
    ),
    "Icelandic": _clues(
        "ég þú hann hún við það ekki og að á í sem með hvað mjög takk", "er um en var", r"[þð]"
    ),
    "Finnish": _clues(
        """minä sinä hän minun minulla olen olet ovat oli ei että mutta kun niin tämä mitä mikä missä kanssa
        myös kiitos hyvää tänään nyt ole joo kyllä""",
        "on ja se me he no jos",
        r"ä|ö|(?:ssa|lla|sta|ksi|inen)$|aa|uu|ii|kk",
    ),
    "Polish": _clues(
        """nie się że czy jak jestem ale tak już bardzo dla jego mnie tego jestem był była będzie dziękuję
        dzień dobry gdzie tylko może też""",
        "to w z i na do o co ja ty on my mam ma po jest",
        r"[ąćęłńśźż]|cz|sz|rz",
    ),
    "Czech or Slovak": _clues(
        "jsem jsi jsou je že ale jak já není byl bylo mám máme tak kde děkuji dobrý som sú nie ako velmi",
        "to a v s z na se do o co ty on my ne si",
        r"[ěřůčšžľťň]|[ýáí]",
    ),
    "Croatian or Serbian": _clues(
        "je nije što šta kako ali smo ovo biti imam hvala dobro gdje sada vrlo koji",
        "ja ti on mi i u na se da ne sam su za to",
        r"[čćđšž]|ije",
    ),
    "Romanian": _clues(
        "și şi este sunt să că în cu pe pentru acest această foarte mulțumesc bună dar unde ce",
        "eu tu el ea un o de la nu am are mai din",
        r"[ăâîșțşţ]|ului$",
    ),
    "Hungarian": _clues(
        "az egy és hogy nem én ez azt vagy vagyok nagyon köszönöm jó még már csak igen nincs",
        "a is van de meg te mi volt",
        r"[őű]|[áéö]|sz|gy[aeo]",
    ),
    "Turkish": _clues(
        "bir bu şu için çok değil var yok ama evet hayır nasıl merhaba teşekkür ile gibi daha benim bugün",
        "ben sen o biz ve de da ne mi",
        r"[ğışçüö]|[iu]yor",
    ),
    "Vietnamese": _clues(
        "tôi là và của không có một này được bạn cho với những rất", "anh em", r"[ơưđă\u1ea0-\u1ef9]"
    ),
    "Indonesian or Malay": _clues(
        """saya aku kamu anda kami kita mereka tidak ini itu dengan untuk dari akan sudah ada adalah apa bisa
        juga sangat terima kasih selamat mau pergi""",
        "yang dan di ke dia",
        r"nya$|^me[mn][a-z]+kan$",
    ),
    "Tagalog": _clues(
        "ang ng mga ako ikaw siya kami tayo ito iyon salamat naman kasi talaga",
        "sa na ay ko mo ka po hindi",
        r"^[nmp]ag",
    ),
    "Swahili": _clues(
        "mimi wewe yeye sisi kwa katika lakini sana asante habari hii kuwa hapa",
        "na ya wa ni za",
        r"^(?:nina|tuna|mw)",
    ),
}


def may_show(code: str, text: str) -> bool:
    """A quick look at whether the text has any of the words of one of the `OTHERS`."""
    return not _as_written(code).isdisjoint(text.lower().split())


@cache
def _as_written(code: str) -> frozenset[str]:
    words = OTHERS[NAMES[code]].words
    words |= {word.replace("'", "’") for word in words}
    return frozenset(word + mark for word in words for mark in ("", ",", ".", "?", "!"))
