import pytest

from tests.report.browser import Report


@pytest.fixture(scope="module")
def tab():
    pytest.importorskip("playwright", reason="needs playwright, from the dev extra")
    from benchmarks import chromium

    if not chromium.PROGRAM:
        pytest.skip("needs Chromium on the PATH")
    with chromium.launched() as browser:
        yield browser.new_context(viewport={"width": 1280, "height": 900}).new_page()


@pytest.fixture
def report(tab, tmp_path):
    report = Report(tab, tmp_path)
    yield report
    report.leave()
    assert report.errors == []
