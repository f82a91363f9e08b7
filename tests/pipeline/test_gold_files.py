import json

import pytest

from disfl.formats.annotated import jsonl
from disfl.pipeline.gold_files import read_gold


@pytest.mark.parametrize(
    ("checked", "warns"), [((True, False), True), ((True, True), False), ((False, False), False)]
)
def test_a_partly_checked_file_is_read_whole_with_a_warning(en, tmp_path, capsys, checked, warns):
    record = json.loads(jsonl.format_result(en.clean("I I agree.")))
    path = tmp_path / "gold.jsonl"
    path.write_text("".join(json.dumps(record | {"checked": flag}) + "\n" for flag in checked))
    assert len(read_gold(path)) == 2
    assert ("only 1 of 2 utterances are checked" in capsys.readouterr().err) == warns
