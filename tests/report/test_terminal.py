from dataclasses import replace

from disfl.report.terminal import diff
from tests.formats.annotated.speech import FLIGHT, said, timed


def test_each_deletion_is_explained():
    shown = diff(timed(said(FLIGHT)[0], 3661.0))
    assert shown.plain.split("\n") == [
        "1 1:01:01.0  Ann: [-I-] I want a flight [-to Boston-], [-uh-] [-I mean-] to Denver on Friday.",
        "    1.00  “I”  edit (repetition), replaced by “I”",
        "    1.00  “to Boston”  edit (repair), replaced by “to Denver”",
        "    1.00  “uh”  filler",
        "    1.00  “I mean”  editing term",
    ]
    struck = {
        shown.plain[span.start : span.end]: span.style for span in shown.spans if "strike" in span.style
    }
    assert struck == {
        "I": "strike blue",
        "to Boston": "strike red",
        "uh": "strike yellow",
        "I mean": "strike green",
    }


def test_doubtful_kept_words_are_listed():
    (result,) = said("so so")
    result = replace(result, tokens=(replace(result.tokens[0], probability=0.4), result.tokens[1]))
    assert diff(result).plain.endswith("0.40  “so”  kept, but may be disfluent")


def test_text_cannot_command_the_terminal():
    assert diff(said("\\[bold\\] a\x1b b")[0]).plain == "1  [bold] a\ufffd b"
