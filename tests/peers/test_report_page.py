"""The report on a phone."""

import pytest

from support.browser import opened
from support.commands import invoke
from support.logs import event, reading, stamped, waveform, write

SITE = "Mill <img src=x onerror=alert(1)>"


def test_a_phone_shows_each_result_and_depth_and_no_toolbar_hides_a_legend(tmp_path):
    dips = [event(2, 0.1, 184.0), waveform(2, 0.8), event(4, 0.1, 115.0), waveform(4)]
    log = write(tmp_path / "log", map(stamped, [*map(reading, range(9)), *dips]))
    page = tmp_path / "page.html"
    invoke("report", log, "-o", page, "--site", SITE, "--nominal-voltage", 230)
    with opened(page, width=360) as visit:
        browser = visit.page
        assert visit.texts("h1") == [f"Power quality: {SITE}"]

        def boxes(selector):
            script = "all => all.map(each => each.getBoundingClientRect().toJSON())"
            return browser.eval_on_selector_all(selector, script)

        assert max(box["right"] for box in boxes("main, #limits td, #events td, .counts td")) <= 360
        charts = ".chart:has(.legend)"
        for bar, legend in zip(
            boxes(f"{charts} .modebar"), boxes(f"{charts} .legend"), strict=True
        ):
            assert bar["bottom"] <= legend["top"]

        assert min(box["width"] for box in boxes("#trends .nsewdrag")) > 200

        lowest = "Math.min(...document.querySelectorAll('#waveform .chart')[1].data[0].y)"
        assert browser.evaluate(lowest) == pytest.approx(115, abs=0.1)
        browser.click("#events a")
        assert browser.evaluate(lowest) == pytest.approx(184, abs=0.1)
