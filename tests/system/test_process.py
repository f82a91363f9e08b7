import re
from pathlib import Path

import disfl


def test_only_a_process_of_our_own_tunes_the_collector():
    sources = {path: path.read_text("utf-8") for path in Path(disfl.__file__).parent.rglob("*.py")}

    def holding(pattern):
        return {path.parent.name for path, text in sources.items() if re.search(pattern, text)}

    assert holding(r"(import|from) gc\b") == {"system"}
    assert holding(r"\btake_over\(") == {"system", "cli", "jobs", "server"}
    assert holding(r"\b(collect_rarely|spare_from_collector)\(") == {"system", "server"}
    assert not holding(r"gc\.disable")
