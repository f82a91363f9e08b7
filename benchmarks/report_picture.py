"""Draws docs/report.png: the report of a sample written for this project, while it is being corrected.

python -m benchmarks.report_picture
"""

import tempfile
from pathlib import Path

import disfl
from benchmarks import chromium
from benchmarks.publishing import ROOT
from disfl.report.html import render

TURNS = [
    ("Ann", 0.0, 3.1, "So, um, how how was the trip?"),
    ("Bob", 3.4, 8.2, "Long. We took the train to Boston, uh, I mean to Denver."),
    ("Ann", 8.5, 11.9, "Did you did you get any sl- sleep?"),
    ("Bob", 12.3, 17.0, "It was the kind of, well, the seats were very, very hard."),
]
PICTURE = ROOT / "docs" / "report.png"


def main() -> None:
    said = [disfl.Utterance(text, speaker=who, start=start, end=end) for who, start, end, text in TURNS]
    cleaner = disfl.load("en")
    html = render(list(cleaner.clean_many(said)), title="trip.vtt", threshold=cleaner.threshold)
    with tempfile.TemporaryDirectory() as folder, chromium.launched() as browser:
        path = Path(folder) / "report.html"
        path.write_text(html, encoding="utf-8")
        page = browser.new_page(viewport={"width": 1120, "height": 670})
        page.goto(path.as_uri())
        page.click(".said > span")
        for key in [*["Enter"] * 3, *["Shift+ArrowRight"] * 5, "e"]:
            page.keyboard.press(key)
        page.mouse.move(0, 0)
        page.screenshot(path=PICTURE)
    print(f"Wrote {PICTURE.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
