"""The README and the library page do what they show, and the pages link to files that exist."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("corpora/*.md"))]


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_python_examples_run(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert "assert" in "".join(blocks)
    exec("\n".join(blocks), {})


def test_the_readmes_before_and_after(en, zh):
    table = (ROOT / "README.md").read_text("utf-8").partition("|---|---|\n")[2].partition("\n\n")[0]
    for line in table.splitlines():
        before, after = line.strip("| ").split(" | ")
        assert (en if before.isascii() else zh).clean(before).text == after


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_figures_are_filled_in(page):
    text = page.read_text("utf-8")
    assert [
        link for link in re.findall(r"\]\(([\w./-]+)[#)]", text) if not (page.parent / link).exists()
    ] == []
    assert re.findall(r"figures:(\S+) -->\s*<!-- /figures", text) == []
