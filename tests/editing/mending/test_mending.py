import re
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from disfl import Result, Token
from disfl.editing.mending import cuts, mend, mend_pieces
from disfl.language import get_language


def marked(text):
    """Tokens of a text in which ‹...› holds edit words, ⟨...⟩ fillers and ⟦...⟧ editing terms."""
    labels = {"‹": "edit", "⟨": "filler", "⟦": "editing_term"}
    verbatim, by_character, label = "", [], "keep"
    for character in text:
        if character in "‹⟨⟦›⟩⟧":
            label = labels.get(character, "keep")
        else:
            verbatim += character
            by_character.append(label)
    language = get_language("zh" if re.search("[一-鿿]", verbatim) else "en")
    tokens = []
    for start, end in language.tokenize(verbatim.replace("</i>", "    ")):
        word, label = verbatim[start:end], by_character[start]
        label = "fragment" if label == "edit" and word.endswith("-") else label
        tokens.append(Token(word, start, end, label, deleted=label != "keep"))
    return verbatim, tokens


def rows(table):
    return [line.replace("\\n", "\n").split(" => ") for line in table.strip().split("\n")]


CAPITALS = """
⟨Um⟩, ‹I› I think ‹we should›, we should leave now. => I think we should leave now.
⟨Uh⟩, eBay has it. => eBay has it.
⟨Uh⟩, x86 is old. => x86 is old.
⟨Uh⟩, example.com is down. => example.com is down.
⟨Uh⟩, non-EU cars cost more. => Non-EU cars cost more.
⟨Um⟩, élan matters. => Élan matters.
⟨um⟩ the bus left => the bus left
⟨UM⟩ THE BUS LEFT => THE BUS LEFT
Then ‹I›, we left. => Then we left.
‹I›, we left. => We left.
I met ‹John›, ⟦I mean⟧ his brother. => I met his brother.
Done. ⟨Uh⟩, next one. => Done. Next one.
Done, ⟨um⟩. ⟨Uh⟩, next one. => Done. Next one.
We left at 5 p.m. ⟨Um⟩, then it rained. => We left at 5 p.m. Then it rained.
Ask Dr. ⟨um⟩, van Dyke. => Ask Dr. van Dyke.
Ann: ⟨Um⟩, maybe. => Ann: Maybe.
>> ⟨Um⟩, maybe. => >> Maybe.
⟨Um⟩, [laughter] maybe. => [laughter] Maybe.
We went to ‹the›. The shop. => We went to the shop.
We saw ‹the›, The Hobbit. => We saw The Hobbit.
Go ‹on Monday›. ⟦No wait⟧. On Friday. => Go on Friday.
But ‹it› ‹i-› It's late. => But it's late.
We went to, ⟨um⟩... The old shop. => We went to the old shop.
We went to, ⟨um⟩, The Hague. => We went to The Hague.
‹B-b-›but why? => But why?
⟨Um⟩, #winning is the tag. => #winning is the tag.
"""
STRAY_CAPITALS = """
I think that, ⟨uh⟩, We should wait. => I think that we should wait.
Well, ⟨um⟩, They left early. => Well, they left early.
There were a lot of, ⟨uh⟩, Questions about it. => There were a lot of questions about it.
We need to, ⟨um⟩, Finish the report. => We need to finish the report.
Can you, ⟨uh⟩, Send it over? => Can you send it over?
Open the, ⟨uh⟩, Window. => Open the window.
We talked about, ⟨um⟩, Moving house. => We talked about moving house.
I think, ⟨uh⟩, I should go. => I think I should go.
It came from, ⟨uh⟩, NASA. => It came from NASA.
Give it to, ⟨uh⟩, Bill. => Give it to Bill.
It's, ⟨uh⟩, Bill. => It's Bill.
I got it at, ⟨um⟩, Target last week. => I got it at Target last week.
We met on, ⟨uh⟩, Teams. => We met on Teams.
It is near the, ⟨uh⟩, White House. => It is near the White House.
Ask the, ⟨uh⟩, Bank of England. => Ask the Bank of England.
I told the Board that the, ⟨uh⟩, Board must act. => I told the Board that the Board must act.
Take vitamin, ⟨uh⟩, A and rest. => Take vitamin A and rest.
we left ⟨um⟩ Then we came back => we left Then we came back
He said, ⟨uh⟩, "We won." => He said, "We won."
⟨Um⟩, .NET is fine. => .NET is fine.
We use, ⟨uh⟩, .NET here. => We use .NET here.
⟨Uh⟩, .env holds it. => .env holds it.
We use ‹.NET›, .NET here. => We use .NET here.
"""
REPAIRS = """
‹Email the vendor on Monday›. ⟦Scratch that⟧. Email them today. => Email them today.
Hello. ‹Book a taxi›. ⟦No wait⟧. We can walk. => Hello. We can walk.
Okay, ‹meet at noon›. ⟦No, wait⟧. Meet at one. => Okay, meet at one.
Then ‹call Ann›. ⟦Scratch that⟧. Write to her. => Then write to her.
Call Ann. ‹Book a taxi›. ⟦Scratch that⟧. => Call Ann.
So ‹the›. The report is late. => So the report is late.
So ‹the›. Our report is late. => So our report is late.
I think ‹the›. A new plan is due. => I think a new plan is due.
‹I think we›. I think we should go. => I think we should go.
And ‹I think we›. I think we should go. => And I think we should go.
We saw ‹Ann›. Ann Lee there. => We saw Ann Lee there.
我觉得‹这个›。这个方案不行。 => 我觉得这个方案不行。
‹周三开会›。⟦不对⟧。周四开会。 => 周四开会。
‹Wh› what time is it? => What time is it?
‹Open› Open the door. => Open the door.
Please ‹open› Open the door. => Please open the door.
Yeah, ‹so›, so the idea is simple. => Yeah, so the idea is simple.
It costs ‹fifty›, ⟦I mean⟧ sixty dollars. => It costs sixty dollars.
It costs ‹fifty›, ⟦I mean⟧, sixty dollars. => It costs sixty dollars.
It's on ‹Monday›, ⟦I mean⟧ Tuesday. => It's on Tuesday.
It's on ‹Monday›. ⟦I mean⟧ Tuesday. => It's on Tuesday.
I want ‹the blue›, ⟦I mean⟧ the red one. => I want the red one.
Check the ‹con› configuration file. => Check the configuration file.
"""
COMMAS = """
Let's eat, ⟨uh⟩, Grandma. => Let's eat, Grandma.
Come over here, ⟨um⟩, Peter. => Come over here, Peter.
Are you ready, ⟨uh⟩, Dr. Lee? => Are you ready, Dr. Lee?
Time to go, ⟨um⟩, kids. => Time to go, kids.
We start, ⟨uh⟩, Monday. => We start Monday.
We should visit, ⟨uh⟩, Grandma. => We should visit Grandma.
Was it, ⟨uh⟩, his idea? => Was it his idea?
Well, ⟨um⟩, I think so. => Well, I think so.
Yes ⟨um⟩, we did. => Yes, we did.
And, ⟨uh⟩, we left. => And we left.
If it rains, ⟨uh⟩, we stay. => If it rains, we stay.
When it rains, ⟨uh⟩, the roof leaks badly. => When it rains, the roof leaks badly.
If you open, ⟨uh⟩, the door, it rings. => If you open the door, it rings.
If you want to, ⟨uh⟩, stay, stay. => If you want to stay, stay.
I bought apples, ⟨um⟩, pears, and plums. => I bought apples, pears, and plums.
I bought apples, pears, ⟨um⟩, and plums. => I bought apples, pears, and plums.
I bought apples, ⟨um⟩, pears and plums. => I bought apples, pears and plums.
I bought, ⟨um⟩, apples, pears, and plums. => I bought apples, pears, and plums.
It is red, green, ⟨uh⟩, blue, or black. => It is red, green, blue, or black.
Maria, ⟨uh⟩, can you come? => Maria, can you come?
Maria, ⟨uh⟩, came late. => Maria came late.
Thank you, ⟨uh⟩, Maria. => Thank you, Maria.
I called, ⟨uh⟩, Maria. => I called Maria.
My brother, a doctor, ⟨uh⟩, lives here. => My brother, a doctor, lives here.
I think, ⟨um⟩, we should go. => I think we should go.
It was late, ⟨um⟩, but we went. => It was late, but we went.
It works, ⟨uh⟩, right? => It works, right?
Try 5, ⟨uh⟩, 6 times. => Try 5, 6 times.
We are ‹in a›, you know, in a rush. => We are, you know, in a rush.
What we do is, ⟨uh⟩, we wait. => What we do is we wait.
In the first half, ⟨uh⟩, we grew. => In the first half, we grew.
We met on May 3rd, ⟨uh⟩, 2020. => We met on May 3rd, 2020.
He lives in Austin, ⟨uh⟩, Texas. => He lives in Austin, Texas.
He lives in New, ⟨uh⟩, York. => He lives in New York.
I like cats, ⟨um⟩, dogs, ⟨um⟩, and birds. => I like cats, dogs, and birds.
We need milk, ⟨uh⟩, eggs, ⟨uh⟩, bread. => We need milk, eggs, bread.
We need eggs, ⟨um⟩, milk, ⟨um⟩, and some bread. => We need eggs, milk, and some bread.
Turn left, ⟨um⟩, turn right, ⟨um⟩, then stop. => Turn left, turn right, then stop.
**⟨Um⟩, I think so.** => **I think so.**
It is *good ⟨um⟩* now. => It is *good* now.
It is **good, ⟨um⟩.** => It is **good.**
Say `⟨um⟩, hello` to it. => Say `hello` to it.
It is *⟨um⟩* 2 * 3. => It is 2 * 3.
I talked to John, ⟨uh⟩, Mary, ⟨uh⟩, and Paul. => I talked to John, Mary, and Paul.
I want to buy, ⟨uh⟩, shoes, ⟨uh⟩, and a hat. => I want to buy shoes and a hat.
The project, ⟨uh⟩, manager, ⟨uh⟩, and his team left. => The project manager and his team left.
I bought, ⟨um⟩, apples, ⟨um⟩, and pears. => I bought apples and pears.
When you're ready, ⟨uh⟩, press start. => When you're ready, press start.
My sister, ⟨um⟩, who lives abroad, is here. => My sister, who lives abroad, is here.
The man, ⟨uh⟩, who called is here. => The man who called is here.
He left, ⟨um⟩, didn't he? => He left, didn't he?
It's good, ⟨um⟩, really good. => It's good, really good.
Well, ‹I›, I think so. => Well, I think so.
Was it, ⟨uh⟩, ‹his›, his idea? => Was it his idea?
We need ‹to›, ⟨um⟩, to call. => We need to call.
Bring two things, ⟨um⟩: food and water. => Bring two things: food and water.
One thing; ⟨um⟩, two things. => One thing; two things.
Pens, cups, etc., ⟨um⟩, and so on. => Pens, cups, etc., and so on.
we left, ⟨um⟩ => we left
was it , ⟨uh⟩ , his idea , ⟨um⟩ ? => was it his idea ?
"""
SENTENCE_ENDS = """
That was it, ⟨um⟩. We left. => That was it. We left.
Is it yours, ⟨uh⟩? => Is it yours?
‹I think›. I think we should. => I think we should.
⟨Um⟩. Okay. => Okay.
Fine. ⟨Um⟩. Okay. => Fine. Okay.
Really? ⟨Um⟩. => Really?
Fine.  ⟨Um⟩,  okay. => Fine.  Okay.
We went home ‹and I›. They stayed. => We went home. They stayed.
It is in the U.S., ⟨um⟩. Yes. => It is in the U.S. Yes.
Is it in the U.S. ⟨um⟩? => Is it in the U.S.?
I was going to, ⟨um⟩... => I was going to...
I was... ⟨um⟩... thinking. => I was... thinking.
I went to, ⟨um⟩... Boston. => I went to Boston.
⟨Um⟩… maybe. => Maybe.
‹I›—I think so. => I think so.
And ‹we› -- we left. => And we left.
It was, ⟨um⟩—how to say it—odd. => It was—how to say it—odd.
I was—⟨uh⟩—thinking. => I was thinking.
The plan—⟨um⟩, the old one—failed. => The plan—the old one—failed.
The plan — the old one, ⟨um⟩ — failed. => The plan — the old one — failed.
"""
BRACKETS = """
He said, "⟨Um⟩, not now." => He said, "Not now."
He said, “Not now, ⟨um⟩.” => He said, “Not now.”
"Not now, ⟨um⟩," he said. => "Not now," he said.
"No," ⟨um⟩, he said. => "No," he said.
He said, ⟨uh⟩, "not now". => He said, "not now".
He said, ⟨uh⟩, 'not now, ⟨um⟩' and left. => He said, 'not now' and left.
"Fine. ⟨Um⟩." He left. => "Fine." He left.
He said, "⟨Um⟩." Then he left. => He said. Then he left.
It is <i>⟨um⟩, really</i> fine. => It is <i>really</i> fine.
It is <i>⟨um⟩</i> fine. => It is fine.
It is (⟨um⟩) fine. => It is fine.
It is (⟨um⟩, mostly) fine. => It is (mostly) fine.
It is (mostly, ⟨um⟩) fine. => It is (mostly) fine.
It is ‹(the›, the best) one. => It is (the best) one.
‹"The plan"›, "the plan" failed. => "The plan" failed.
‹"We›, "we left." => "We left."
"""
SYMBOLS = """
It is ‹$5›, ⟨uh⟩, $6 now. => It is $6 now.
It is ‹50%›, 60% now. => It is 60% now.
It is 50%, ⟨um⟩, of it. => It is 50% of it.
We are ‹#1›, #1 now. => We are #1 now.
It is ‹-5›, -6 now. => It is -6 now.
It is, ⟨uh⟩, -6 now. => It is -6 now.
Use ‹C++›, C# now. => Use C# now.
Our ‹R & D›, R & D team. => Our R & D team.
‹'cause›, 'cause we can => 'cause we can
We are ‹goin'›, goin' home. => We are goin' home.
Nice 😀 ⟨um⟩ work => Nice 😀 work
Nice ⟨um⟩😀 ⟨uh⟩ work => Nice 😀 work
‹We› [laughter] we left. => [laughter] We left.
I ‹b-b-›bought a ‹ta-› table. => I bought a table.
Both pre- ⟨um⟩ and post-war. => Both pre- and post-war.
one,⟨um⟩,more => one more
"""
LAYOUT = """
a\\n  ⟨Um⟩, the end\\n => a\\n  The end\\n
We left, ⟨um⟩.\\n\\nNext. => We left.\\n\\nNext.
One.\\n⟨Um⟩.\\nTwo. => One.\\nTwo.
we ‹went›\\nwent home => we\\nwent home
- ⟨Um⟩, hello.\\n- ⟨Uh⟩, hi, ⟨um⟩.\\n- Bye. => - Hello.\\n- Hi.\\n- Bye.
- Hello.\\n- ⟨Um⟩. => - Hello.
10\u00a0km ⟨um⟩\u00a0away => 10\u00a0km away
"""
MANDARIN = """
‹我›我觉得很好。 => 我觉得很好。
⟨呃⟩，问题不大。 => 问题不大。
我要‹去台北›，⟨呃⟩，去高雄。 => 我要去高雄。
我要‹去台北›。⟨呃⟩，去高雄。 => 我要去高雄。
会‹在周一›，⟦不对⟧，在周二开。 => 会在周二开。
如果下雨，⟨呃⟩，我们就不去。 => 如果下雨，我们就不去。
请你把，⟨呃⟩，门关上。 => 请你把门关上。
但是，⟨呃⟩，我不去。 => 但是，我不去。
那个，⟨呃⟩，你有空吗？ => 那个，你有空吗？
把那个，⟨呃⟩，文件给我。 => 把那个文件给我。
用Python，⟨呃⟩，Java都行 => 用Python，Java都行
就这样，⟨嗯⟩。明天见。 => 就这样。明天见。
好。⟨嗯⟩。走吧！ => 好。走吧！
苹果、⟨呃⟩、香蕉和梨 => 苹果、香蕉和梨
他说：「⟨呃⟩，不行。」 => 他说：「不行。」
他说"⟨呃⟩，不行"就走了 => 他说"不行"就走了
这是（⟨呃⟩）真的 => 这是真的
‹我›……我不知道 => 我不知道
我 ‹觉得› 觉得 ⟨呃⟩ 很 好 => 我 觉得 很 好
‹这个›这个 bug 明天修。 => 这个 bug 明天修。
这个 ‹bug› bug 明天修。 => 这个 bug 明天修。
我用 ⟨uh⟩ 这个 => 我用这个
我用⟨呃⟩Python写 => 我用Python写
用Python⟨呃⟩Java写 => 用Python Java写
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        row
        for table in (
            CAPITALS,
            STRAY_CAPITALS,
            REPAIRS,
            COMMAS,
            SENTENCE_ENDS,
            BRACKETS,
            SYMBOLS,
            LAYOUT,
            MANDARIN,
        )
        for row in rows(table)
    ],
)
def test_mending(text, expected):
    assert mend(*marked(text)) == expected


@pytest.mark.parametrize("text", ["⟨Um⟩.", ' "⟨Um⟩, ⟨uh⟩..." \n', "⟨呃⟩。", "- ⟨Um⟩?", ""])
def test_nothing_is_left_of_a_text_that_is_all_deleted(text):
    assert mend(*marked(text)) == ""


def test_space_at_the_ends_stays():
    assert mend(*marked("\t ⟨Um⟩, yes, ⟨uh⟩. \n")) == "\t Yes. \n"


def test_cuts_are_as_small_as_they_can_be():
    assert cuts(*marked("⟨Um⟩, that is it, ⟨uh⟩. Bye")) == [(0, 4, ""), (4, 5, "T"), (14, 18, "")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("That| is| it,| ⟨um⟩.| ⟨Uh⟩,| we| left.", ["That", " is", " it.", "", "", " We", " left."]),
        ('He said, |"⟨Um⟩, |not |now."', ["He said, ", "", '"Not ', 'now."']),
        ("We need ‹to›,\n|⟨um⟩, to call ‹the› the bank.", ["We need\n", "to call the bank."]),
        ("‹我›|我|去|，|⟨呃⟩|。", ["", "我", "去。", "", "", ""]),
        ("⟨Um⟩,| ⟨uh⟩.", ["", ""]),
        ("⟨Um⟩,| a| cat| ", ["", " A", " cat", " "]),
    ],
)
def test_pieces(text, expected):
    verbatim, tokens = marked(text.replace("|", ""))
    ends = [len(marked(text[: found.start()].replace("|", ""))[0]) for found in re.finditer(r"\||$", text)]
    assert mend_pieces(Result(verbatim, "", tuple(tokens)), list(pairwise([0, *ends]))) == expected


WORDS = st.sampled_from(["um", "Um", "I", "the", "The", "iPhone", "5", "b-", "我", "呃", "well", "Dr"])
GAPS = st.text(" \n,.?-—…\"'()“”，。「」$%😀&:", max_size=3)
LABELS = st.sampled_from(["keep", "keep", "edit", "filler", "fragment", "editing_term"])


def laid_out(lead, items):
    verbatim, tokens = lead, []
    for word, gap, label in items:
        tokens.append(Token(word, len(verbatim), len(verbatim + word), label, deleted=label != "keep"))
        verbatim += word + (gap or " ")
    return verbatim, tokens


@settings(max_examples=400)
@given(GAPS, st.lists(st.tuples(WORDS, GAPS, LABELS), max_size=7))
def test_only_deleted_words_go_and_none_are_glued(lead, items):
    verbatim, tokens = laid_out(lead, items)
    text = mend(verbatim, tokens)
    words = re.compile("[a-z0-9]+|[一-鿿]")
    assert words.findall(text.lower()) == words.findall(
        " ".join(t.text for t in tokens if not t.deleted).lower()
    )
    assert text.count("😀") == verbatim.count("😀")
    found = cuts(verbatim, tokens)
    assert all(one.char_end <= other.char_start for one, other in pairwise(found))
    assert bool(found) == any(token.deleted for token in tokens)
    for one, other in pairwise(tokens):
        if not one.deleted and not other.deleted:
            assert verbatim[one.char_start + 1 : other.char_end] in text


@settings(max_examples=200)
@given(GAPS, st.lists(st.tuples(WORDS, GAPS, LABELS), max_size=7), st.sets(st.integers(0, 40)))
def test_pieces_add_up_to_the_whole(lead, items, breaks):
    verbatim, tokens = laid_out(lead, items)
    edges = sorted({0, len(verbatim), *(edge for edge in breaks if edge < len(verbatim))})
    pieces = mend_pieces(Result(verbatim, "", tuple(tokens)), list(pairwise(edges)))
    assert "".join("".join(pieces).split()) == "".join(mend(verbatim, tokens).split())
