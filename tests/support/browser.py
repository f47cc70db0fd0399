"""Opens a page in Chromium, cut off from the network."""

import asyncio
import atexit
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache

import pytest
from playwright.sync_api import Page, sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = """--disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync"""


@dataclass
class Visit:
    page: Page
    requests: list[str] = field(default_factory=list)  # all blocked
    errors: list[str] = field(default_factory=list)  # exceptions, console errors and dialogs

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()


@cache
def _launched():
    """One browser for all the tests of a process, and the event loop that drives it."""
    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        pytest.skip(f"no browser on PATH: looked for {', '.join(BROWSERS)}")
    playwright = sync_playwright().start()
    browser = playwright.chromium.launch(executable_path=executable, args=QUIET.split())
    atexit.register(_close, playwright)
    return browser, asyncio.get_running_loop()


def _close(playwright):
    with _browser() as browser:
        browser.close()
        playwright.stop()


@contextmanager
def _browser():
    """Playwright leaves its loop marked as running, which would stop other tests' `asyncio.run`."""
    browser, loop = _launched()
    asyncio._set_running_loop(loop)
    try:
        yield browser
    finally:
        asyncio._set_running_loop(None)


@contextmanager
def opened(path, **options):
    """Yields once the charts are drawn. Fails on leaving if there was a request or an error."""
    address = path.resolve().as_uri()
    with visited(address, address.__eq__, offline=True, **options) as visit:
        visit.page.evaluate("async () => { await window.chartsDrawn }")
        yield visit


@contextmanager
def visited(address, is_allowed, width=1200, **options):
    """Fails on leaving if there was an error, or a request that is not allowed."""

    def block(route):
        if is_allowed(route.request.url):
            route.continue_()
        else:
            visit.requests.append(route.request.url)
            route.abort()

    def on_console(message):
        if message.type == "error":
            visit.errors.append(message.text)

    def on_dialog(dialog):
        visit.errors.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    viewport = {"width": width, "height": 900}
    with _browser() as browser, browser.new_context(viewport=viewport, **options) as context:
        visit = Visit(page := context.new_page())
        context.set_default_timeout(120_000)
        context.route("**/*", block)
        page.on("pageerror", lambda error: visit.errors.append(str(error)))
        page.on("console", on_console)
        page.on("dialog", on_dialog)
        page.goto(address)
        yield visit
    assert not visit.requests, f"the page asked for {visit.requests}"
    assert not visit.errors, f"the page raised {visit.errors}"
