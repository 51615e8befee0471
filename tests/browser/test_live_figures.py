"""How the live figures behave on the page: dragging, links, work, layout, access, and the stills."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from itertools import product
from urllib.parse import urlencode

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from reader import Figure, arguments, give_up

from built_site import FIGURES, ROOT, page_with
from randode import SolverError, sample_errors

AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
WATCH_WORKERS = """
    window.seen = { workers: 0, jobs: 0, reports: [] };
    window.Worker = class extends Worker {
        constructor(url) {
            super(url);
            seen.workers++;
            this.addEventListener("message", ({ data }) => seen.reports.push(data.id));
        }
        postMessage(message) {
            if (message.settings) seen.jobs++;
            super.postMessage(message);
        }
    };
"""


@pytest.mark.parametrize(
    ("name", "drags"),
    [("band", [("xi", 0, 20)]), ("exceptional_set", [("xi", -25, 0), ("eps", 0, 20)]), ("step", [("tau", -40, 0)])],
)
def test_mouse_and_finger_drag_lines_which_simulates_nothing_anew(open_figure, name, drags):
    figure = open_figure(name, script=WATCH_WORKERS, width=360, has_touch=True)
    page, touch = figure.page, figure.page.context.new_cdp_session(figure.page).send
    figure.wait()
    jobs = page.evaluate("seen.jobs")
    for (key, dx, dy), finger in product(drags, (False, True)):
        before, start, label = figure.readout, figure.settings[key], figure.node.locator(f"[data-drags={key}] > span")
        label.first.evaluate("label => label.scrollIntoView({ behavior: 'instant', block: 'center' })")
        box = label.first.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        if finger:
            for kind, share in ("touchStart", 0), ("touchMove", 0.9), ("touchMove", 1):
                points = [{"x": x + share * dx, "y": y + share * dy}]
                touch("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            touch("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        else:
            page.mouse.move(x, y)
            page.mouse.down()
            page.mouse.move(x + dx, y + dy, steps=3)
            page.mouse.up()
        assert figure.settings[key] < (before[1][1][0] if start == "from ε" else start), (key, finger)
        assert figure.readout != before
    assert page.evaluate("seen.jobs") == jobs


def test_it_refines_pauses_off_screen_and_drops_old_work(site, new_page):
    page = new_page()
    page.add_init_script(WATCH_WORKERS)
    page.goto(page_with("exceptional_set").as_uri())
    page.wait_for_timeout(300)
    assert page.evaluate("seen.workers") == 0

    figure = Figure(page.locator("#live-exceptional_set"))
    figure.set(problem="weierstrass", scheme="IE", n=5000)  # minutes of work
    figure.wait("refining")
    paths = figure.node.locator(".live-numbers dt + dd").last
    expect(paths).not_to_have_text(paths.inner_text())

    page.evaluate("scrollTo({ top: 0, behavior: 'instant' })")
    page.wait_for_timeout(700)
    paused = paths.inner_text()
    page.wait_for_timeout(1200)
    assert paths.inner_text() == paused
    figure.show()
    expect(paths).not_to_have_text(paused)

    figure.set(problem="A", n=5)
    figure.wait("done")
    expect(paths).to_have_text("100,000")
    reports = page.evaluate("seen.reports")
    page.wait_for_timeout(700)
    assert page.evaluate("seen.reports") == reports == sorted(reports)


def test_a_failure_shows_in_the_figure_and_can_be_undone(open_figure):
    figure = open_figure("band")
    figure.set(problem="A", scheme="IE", delta=0.2, noise="uniform", n=2)
    figure.wait()
    problem, options = arguments(figure.settings)
    with pytest.raises(SolverError):
        sample_errors(problem, rng=0, **options)
    assert "no implicit step" in figure.note
    assert not any(value for _, value, _ in figure.readout)
    figure.set(scheme="EE")
    figure.wait("done")


@pytest.mark.parametrize("name", FIGURES)
def test_a_link_restores_the_figure(open_figure, name):
    figure = open_figure(name)
    figure.set(preset=next(iter(figure.spec["presets"])), problem="B_AS_PRINTED")
    figure.wait("done")
    shared = figure.settings, figure.readout
    figure.page.goto(figure.copy("Copy link"))
    figure.wait("done")
    assert (figure.settings, figure.readout) == shared


def test_a_link_unfolds_a_solution_that_holds_its_figure(site, new_page):
    page, file = new_page(), page_with("step")
    soup = BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
    solution = soup.select_one(".solution.dropdown > section")
    solution.append(soup.select_one("figure:has([data-spec])"))
    page.route(f"**/{file.name}*", lambda route: route.fulfill(content_type="text/html", body=str(soup)))
    page.goto(file.as_uri())
    figure = page.locator(".solution #live-step")
    expect(figure).to_have_css("display", "none")
    page.goto(f"{file.as_uri()}?figure=live-step&problem=B#live-step")
    expect(figure).to_be_in_viewport(ratio=0.9, timeout=30_000)
    assert Figure(figure).settings["problem"] == "B"


def test_a_link_can_only_choose_among_the_stops(open_figure):
    bad = {"n": "1000000000", "delta": "-1", "eps": "NaN", "problem": "constructor", "noise": "<b id=stray>bold</b>"}
    query = urlencode({"figure": "live-band", "scheme": "IE", "draw": "1000000", "other": "stray", **bad})
    figure = open_figure("band", f"{page_with('band').as_uri()}?{query}")
    assert figure.settings.items() <= (figure.spec["start"] | {"scheme": "IE"}).items()
    expect(figure.node).to_contain_text("steps n, noise level δ, miss chance ε, noise kind, problem.")
    assert "stray" not in figure.node.inner_html() + figure.copy("Copy link") + figure.copy("Copy as Python")


def test_the_site_works_under_a_sub_path(site, open_figure, tmp_path):
    (tmp_path / "some").mkdir()
    (tmp_path / "some" / "where").symlink_to(site)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        (tmp_path / "favicon.ico").touch()  # which a browser asks the host for, unbidden
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            root = f"http://127.0.0.1:{server.server_port}/some/where/"
            figure = open_figure("band", root, mathematics=True)  # the front page leads to the band
            figure.wait("done")
            assert figure.copy("Copy link").startswith(f"{root}book/")
            figure.page.locator("mjx-container").first.wait_for(state="attached")
        finally:
            server.shutdown()


@pytest.mark.parametrize("name", FIGURES)
def test_the_still_remains_in_print_and_without_javascript(open_figure, new_page, name):
    figure, plain = open_figure(name), new_page(java_script_enabled=False)
    still = figure.node.locator("..").locator("> img")
    expect(still).to_be_hidden()
    figure.page.emulate_media(media="print")
    expect(still).to_be_visible()
    expect(figure.node).to_be_hidden()
    assert still.evaluate("img => img.naturalWidth") > 0
    plain.goto(page_with(name).as_uri())
    expect(plain.get_by_alt_text(still.get_attribute("alt")).first).to_be_visible()


@pytest.mark.parametrize("name", FIGURES)
def test_nothing_jumps_or_spills_from_phone_to_projector(open_figure, name):
    figure = open_figure(name)
    spills = """node => [...node.querySelectorAll("dt, dd, .live-title, .live-legend, .live-control")]
        .filter((each) => each.scrollWidth > each.clientWidth + 8).map((each) => each.textContent)"""
    for width in 360, 700, 1920:
        figure.page.set_viewport_size({"width": width, "height": 1000})
        figure.show()
        heights = set()
        for title in figure.spec["presets"]:
            figure.set(preset=title)
            heights.add(round(figure.node.bounding_box()["height"]))
            figure.wait("refining", "done")
            heights.add(round(figure.node.bounding_box()["height"]))
            assert figure.node.evaluate(spills) == []
        assert len(heights) == 1, (width, heights)
    figure.click("Full screen")
    figure.page.wait_for_function("document.fullscreenElement")
    assert figure.node.evaluate("node => node.scrollHeight <= node.clientHeight")


def test_the_first_picture_moves_nothing(site, new_page):
    page = new_page()
    page.goto(page_with("exceptional_set").as_uri())
    node = page.locator("#live-exceptional_set")
    assert node.get_attribute("data-state") == "waiting"
    empty = node.bounding_box()["height"]
    Figure(node).wait("done")
    assert node.bounding_box()["height"] == pytest.approx(empty, abs=0.5)


@pytest.mark.parametrize("name", FIGURES)
def test_axe_finds_nothing_serious_and_the_numbers_are_read_out(open_figure, name):
    if not AXE.exists():
        give_up("axe is not installed; run `npm ci`")
    figure = open_figure(name)
    figure.wait("done")
    value = figure.node.locator(".live-numbers dt + dd").first.inner_text()
    expect(figure.node.get_by_role("status").last).to_contain_text(re.compile(f": {re.escape(value)} "))
    figure.click("Copy as Python")
    figure.page.add_script_tag(path=AXE)
    for theme in "light", "dark":
        figure.page.emulate_media(color_scheme=theme)
        expect(figure.page.locator("html")).to_have_attribute("data-theme", theme)
        found = figure.node.evaluate("async node => (await axe.run(node, { preload: false })).violations")
        assert [(each["id"], each["nodes"]) for each in found if each["impact"] in ("serious", "critical")] == []
