import math

import pytest
from markupsafe import Markup

from pqmeter import PqmeterError, pages
from support import browser

NAME = "</script><b>V&amp;a</b> <a href='x'>\"1\"</a><!--"


def page_of(folder, content, **values):
    template = folder / "template.html"
    template.write_text(
        f'{{% extends "base.html" %}}{{% block content %}}{content}{{% endblock %}}'
    )
    pages.save(folder / "page.html", pages.render(template, NAME, **values))
    return folder / "page.html"


@pytest.mark.browser
def test_charts_draw_offline_and_names_stay_text(tmp_path):
    figure = {
        "data": [
            {"name": NAME, "x": range(4), "y": (1, math.nan, 2, math.inf)},
            {"name": Markup("V<sub>0</sub>"), "y": [2, 1]},
        ],
        "layout": {"yaxis": {"title": {"text": NAME}}},
    }
    with browser.opened(page_of(tmp_path, "{{ chart(figure) }}", figure=figure)) as visit:
        assert visit.page.title() == NAME
        assert visit.texts("h1") == visit.texts(".ytitle") == [NAME]
        plain, marked_up = visit.texts(".legendtext")
        assert plain == NAME
        assert marked_up.replace("\u200b", "") == "V0"
        assert visit.page.locator(".trace").first.locator(".point").count() == 2
        assert not visit.page.locator(".modebar-btn[data-title*=Share]").count()


def test_a_page_without_charts_is_small(tmp_path):
    assert page_of(tmp_path, "text").stat().st_size < 10_000


def test_a_name_that_is_no_unicode_is_stored(tmp_path):
    assert "a?b" in page_of(tmp_path, "{{ name }}", name="a\udcffb").read_text("utf-8")


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(PqmeterError, match=r"cannot write .*nowhere.*No such file"):
        pages.save(tmp_path / "nowhere" / "page.html", "")


@pytest.mark.browser
def test_the_browser_reports_requests_and_errors(tmp_path):
    (tmp_path / "page.html").write_text('<img src="other.png"><script>missing()</script>')
    with pytest.raises(AssertionError, match=r"other\.png"):  # noqa: SIM117
        with browser.opened(tmp_path / "page.html") as visit:
            pass
    assert "missing is not defined" in visit.errors
