"""The live page in Chromium, which may reach the gateway and nothing else."""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from bench.peers import HOST, PATIENCE_S, free_port, gateway, wait_for
from support import logs
from support.browser import visited
from support.gateway import AWKWARD, dip

MARKUP = "<img src=x onerror=alert(1)>"

expect.set_options(timeout=1000 * PATIENCE_S)


def page_of(port, **options):
    origin = f"http://{HOST}:{port}/"
    return visited(origin, lambda url: url.startswith(origin), **options)


def drawn(page, chart, condition):
    plot = page.locator(f"#{chart}")
    wait_for(lambda: plot.evaluate(f"({{ data }}) => data?.length > 0 && {condition}"))


@pytest.mark.parametrize("width", [1280, 360], ids=["desktop", "phone"])
def test_the_demo_shows_every_part_and_makes_its_report(tmp_path, width):
    port = free_port()
    with (
        gateway(tmp_path, port, "--device=demo=demo", PQMETER_TOKEN="sesame"),
        page_of(
            port, width=width, http_credentials={"username": "", "password": "sesame"}
        ) as visit,
    ):
        page = visit.page
        expect(page.locator("#frequency_hz")).to_have_text(re.compile(r"^(49\.9|50\.0)\d{3}$"))
        expect(page.locator("#flags")).to_contain_text("simulated")
        expect(page.locator("#events")).to_contain_text(re.compile(r"Dip on A.*\(60 %\)"))
        expect(page.locator("#phasors .b path")).to_have_attribute(
            "transform", re.compile(r"\(1[12]\d")
        )
        drawn(page, "spectrum", "Math.abs(data[1].y[5 - data[1].x0] - 1.08) < 0.1")
        drawn(page, "waveform", "data[0].y.length == 512 && Math.max(...data[1].y) > 320")
        drawn(page, "rms-trend", "data[2].y.some(volts => volts > 225)")
        page.get_by_role("button", name="Hour").click()
        expect(page.locator("#trend-note")).to_contain_text("mean of 3")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        with page.expect_popup() as opening:
            page.get_by_role("button", name="Make the report").click()
        expect(opening.value.locator(".verdict")).to_contain_text("demo signal")
        expect(opening.value.locator(".chart svg").first).to_be_visible()


def test_it_shows_bounds_and_unknowns_and_text_as_text(tmp_path, board):
    port = free_port()
    board.app.storage.warning = board.app.storage.board = MARKUP.replace(" ", "/").replace("=", ":")
    board.reading |= {"frequency_bound_hz": 0.001201, "v_bound": 0.031}
    devices = f"[devices]\ndead = '{tmp_path}/{MARKUP}'\n'{AWKWARD}' = '{board.port}'"
    (tmp_path / "gateway.toml").write_text(devices, "utf-8")
    with ExitStack() as serving:
        serving.enter_context(gateway(tmp_path, port, f"--config={tmp_path}/gateway.toml"))
        with page_of(port) as visit:
            page = visit.page
            expect(page.locator("#notices")).to_contain_text(MARKUP)
            page.get_by_label("Meter").select_option(AWKWARD)
            expect(page.locator("#name")).to_have_text(AWKWARD)
            expect(page.locator("#frequency_bound_hz")).to_have_text("± 1.3 mHz")
            expect(page.locator("#v_bound")).to_have_text("± 0.031 V")
            expect(page.locator("#notices")).to_contain_text("The board warns: <img")

            spectrum = {"type": "harmonics", "interval": "3s", "a_pct": [None] * 47 + [0.4, None]}
            board.say(dip(1) | {"kind": MARKUP, "category": MARKUP, "v_neg": 12.5}, spectrum)
            expect(page.locator("#events")).to_contain_text(f"{MARKUP} · V\N{MINUS SIGN} 12.5 V")
            drawn(page, "spectrum", "data[0].x0 + data[0].y.indexOf(0.4) == 49")
            board.say(
                logs.flicker(0.0, plt=0.87),
                dip(2) | {"kind": "rapid_change", "change_max_pct": 5.2},
            )
            expect(page.locator("#phases")).to_contain_text("0.87")
            expect(page.locator("#events")).to_contain_text("5.2 % at most")
            drawn(page, "plt-trend", "data[2].y[0] == 0.87")
            assert page.locator("img, i").count() == 0

            board.reading |= {"status": "acquiring"}
            expect(page.locator("#frequency_hz")).to_have_text("\N{EN DASH}")
            board.reading |= {"status": "locked"}
            expect(page.locator("#frequency_hz")).to_have_text("50.0000")
            assert not visit.errors
            serving.close()
            expect(page.locator("#notices")).to_contain_text("the gateway does not answer")
            assert visit.texts("#frequency_hz, #phases td") == ["\N{EN DASH}"] * 16
            page.context.close()
            visit.errors[:] = [each for each in visit.errors if "net::ERR" not in each]
