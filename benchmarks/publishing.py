"""The options that all benchmarks share, and how their tables reach the docs."""

import argparse
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MEASUREMENTS = ROOT / "docs" / "measurements"
SWITCHBOARD_MODEL = ROOT / "models" / "en-switchboard.disfl"


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds the corpora")
    parser.add_argument("--write", action="store_true", help="also put the tables into the docs")
    return parser


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(name: str, markdown: str, write: bool) -> None:
    """Print a table; with `write`, put it between `<!-- figures:NAME -->` and `<!-- /figures -->`."""
    print(f"{name}\n\n{markdown}\n", flush=True)
    if not write:
        return
    block = re.compile(rf"(<!-- figures:{re.escape(name)} -->\n).*?(<!-- /figures -->)", re.DOTALL)
    pages = [page for page in [ROOT / "README.md", *MEASUREMENTS.glob("*.md")] if block.search(_read(page))]
    if not pages:
        raise SystemExit(f"No page has a block named figures:{name}.")
    for page in pages:
        page.write_text(block.sub(lambda found: f"{found[1]}{markdown}\n{found[2]}", _read(page)), "utf-8")


def _read(page: Path) -> str:
    return page.read_text("utf-8")
