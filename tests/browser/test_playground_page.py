"""Use the playground as a reader does, from file://."""

import csv
import re
from urllib.parse import urlencode

import numpy as np
import pytest
from playwright.sync_api import expect
from reader import give_up, hold_back_ornaments, numbers_in

from built_site import ROOT

pytestmark = pytest.mark.slow

AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"


class Playground:
    def __init__(self, page):
        self.page, self.node = page, page.locator("#live-playground")
        self.box, self.verdict = self.field("text"), self.node.locator(".playground-verdict")
        self.wait()

    def wait(self):
        expect(self.node).to_have_attribute("data-state", re.compile("done|failed|mistake"), timeout=60_000)
        return self.node.get_attribute("data-state")

    def field(self, name):
        return self.node.locator(f'[name="{name}"]')

    def type(self, text, name="text"):
        self.field(name).fill(text)
        return self.wait()

    def click(self, label):
        self.node.get_by_role("button", name=label).click()
        return self.wait()

    def copy(self, label):
        self.click(label)
        return self.node.get_by_label("Text to copy").input_value()

    def download(self, label):
        with self.page.expect_download() as download:
            self.click(label)
        return download.value.path()

    @property
    def numbers(self):
        """The radius, the tally and the size of the calibration."""
        return [numbers_in(cell.get_attribute("data-text")) for cell in self.node.locator("dt + dd").all()]

    @property
    def steps(self):
        return int(self.node.locator("[data-types=n]").input_value())

    @property
    def values(self):
        """Each component's value and half-width at the cursor."""
        return [
            numbers_in(each.get_attribute("data-text"))
            for each in self.node.locator(".playground-values [data-text]").all()
        ]

    @property
    def picture(self):
        return self.node.locator(".live-area g path").evaluate_all("all => all.map((path) => path.getAttribute('d'))")

    @property
    def entries(self):
        return self.node.locator("input, select, [name=text]").evaluate_all("all => all.map(({ value }) => value)")


@pytest.fixture
def address(site):
    return (site / "book" / "playground.html").as_uri()


@pytest.fixture
def open_playground(address, new_page):
    opened = []

    def open_(url=address, **options):
        opened.append(page := new_page(**options))
        hold_back_ornaments(page)
        page.goto(url)
        return Playground(page)

    yield open_
    assert [fault for page in opened for fault in page.faults] == []


def test_each_example_gives_a_band_for_each_component_and_no_warning(open_playground):
    playground = open_playground()
    components = {"logistic": 1, "epidemic": 3, "pendulum": 2, "predator": 2, "Brownian": 1, "stiff": 1}
    for title, d in components.items():
        assert playground.click(title) == "done"
        assert playground.node.locator(".live-panel").count() == 2 * d
        assert playground.node.locator(".live-area .hair").count() == 50 * d
        assert playground.node.locator(".playground-warning").count() == 0


def test_the_text_and_the_fields_follow_each_other(open_playground):
    playground = open_playground()
    text = r"\frac{d[A]}{dt} = -r; r = k_{-1}[A]; k_{-1} = %s; [A](0) = 3"
    assert playground.type(text % r"\frac{1}{2}") == "done"
    assert playground.field("value.k_minus1").input_value() == "1/2"
    assert playground.field("start.[A]").input_value() == "3"
    expect(playground.node.get_by_role("math").last).to_have_attribute("aria-label", "r = k_minus1 * [A]")
    playground.field("value.k_minus1").clear()
    playground.field("value.k_minus1").press_sequentially("0.25")
    expect(playground.box).to_have_value(text % "0.25")
    playground.node.get_by_label("Slide k_minus1").press("ArrowRight")
    slid = playground.field("value.k_minus1").input_value()
    assert float(slid) > 0.25
    expect(playground.box).to_have_value(text % slid)


def test_a_mistake_is_marked_and_the_last_picture_stays_as_old(open_playground):
    playground = open_playground()
    picture, old = playground.picture, playground.node.get_by_text("Old picture")
    expect(old).to_be_hidden()
    assert playground.type("x' = y\ny' = -0,5x") == "mistake"
    expect(playground.node.locator("mark")).to_have_text("0,5")
    expect(playground.verdict).to_contain_text("Line 2, “0,5”: Which do you mean?")
    expect(playground.node.get_by_role("button", name="Download CSV")).to_be_disabled()
    assert playground.type("y' = 10y^2") == "failed"  # from 0.05
    expect(playground.verdict).to_contain_text("blows up near t = 2")
    assert playground.type("soon", "to") == "mistake"
    expect(playground.field("to")).to_have_attribute("aria-invalid", "true")
    expect(old).to_be_visible()
    assert playground.picture == picture
    assert playground.type("π/2", "to") == "done"
    expect(old).to_be_hidden()


def test_questions_are_answered_by_keyboard_and_each_answer_can_be_undone(open_playground):
    playground = open_playground(width=360)
    keys, text = playground.page.keyboard, "Solve y' = -1/2y, y(0) = 4 kg"
    assert playground.type(text) == "mistake"
    while not playground.verdict.get_by_role("button").first.evaluate("node => node === document.activeElement"):
        keys.press("Tab")
    for _ in "the unit", "the prose":
        keys.press("Enter")
    expect(playground.verdict.locator(".fraction")).to_have_count(2)
    keys.press("Tab")
    keys.press("Enter")
    assert playground.wait() == "done"
    expect(playground.box).to_have_value("y' = -1/(2y), y(0) = 4")
    for _ in range(3):
        playground.click("Undo")
    expect(playground.box).to_have_value(text)
    expect(playground.node.get_by_role("button", name="Undo")).to_be_hidden()


def test_it_offers_the_python_for_a_guided_band(open_playground):
    playground = open_playground()
    assert playground.type("x'' = 100(1 - x^2)x' - x, x(0) = 2, x'(0) = 0, 0 < t < 200") == "failed"
    playground.click("guided_band")
    assert "randode.guided_band(problem" in playground.node.get_by_label("Python for a guided band").input_value()


def test_a_link_and_a_reload_restore_it_all(open_playground, address):
    playground = open_playground(f"{address}?figure=live-playground&n=20")
    playground.type("θ'' = -k sin(θ) + W(t) # &n=5 + 100%")
    for name, text in {"value.k": "8/3", "start.θ'": "-1", "seed": "7", "from": "1", "to": "π"}.items():
        playground.type(text, name)
    for name, value in {"scheme": "IE", "shape": "fitted", "rule": "h^γ"}.items():
        playground.field(name).select_option(value)
    assert playground.click("More runs") == "done"
    assert playground.numbers[1][1] == 100
    state = playground.entries, playground.numbers, playground.picture
    other = open_playground(playground.copy("Copy link"))
    assert (other.entries, other.numbers, other.picture) == state
    playground.page.reload()
    playground.wait()
    assert (playground.entries, playground.numbers, playground.picture) == state


def test_the_csv_is_the_band_and_the_picture_can_be_saved(open_playground, address):
    playground = open_playground(f"{address}?figure=live-playground&n=20")
    playground.type("y' = -y; θ' = y")
    heading, *rows = csv.reader(playground.download("Download CSV").read_text().splitlines())
    t, y, lower, upper, *_ = np.array(rows, dtype=float).T
    assert heading == ["t", "y", "y lower", "y upper", "theta", "theta lower", "theta upper"]
    np.testing.assert_allclose(t, np.linspace(0, 10, 21))
    np.testing.assert_allclose([y - lower, upper - y], playground.numbers[0][0], rtol=5e-3)
    assert ((lower < 0.05 * np.exp(-t)) & (0.05 * np.exp(-t) < upper)).all()
    assert "θ in its band" in re.sub("<.*?>", "", playground.download("Save as SVG").read_text(encoding="utf-8"))
    assert "theta" in playground.copy("Copy as Python")


def test_the_page_chooses_n_until_the_reader_does(open_playground, address):
    playground = open_playground(f"{address}?figure=live-playground&text=y'%3D-5y")
    assert playground.steps == 20  # a link keeps the n that it has always had
    assert playground.type("y' = -6y") == "done"
    chosen, [radius] = playground.steps, playground.numbers[0]
    assert radius < 0.05
    expect(playground.verdict).to_have_text(f"The page chose n = {chosen} steps. More steps narrow the band.")
    assert f"n={chosen}," in playground.copy("Copy as Python")
    assert f"&n={chosen}&" in playground.copy("Copy link")
    playground.field("n").press("Home")
    playground.type("y' = -y")
    assert playground.steps == 2
    playground.field("auto").check()
    playground.wait()
    assert 2 < playground.steps < chosen


def test_on_a_phone_a_message_stays_in_view_and_one_press_cures_it(open_playground):
    playground = open_playground(width=360, has_touch=True)
    message = playground.node.locator(".playground-error")
    assert playground.type("y' = -1e6(y - cos(t))") == "failed"
    for place in playground.box, playground.field("shape"):
        place.evaluate("node => node.scrollIntoView({ behavior: 'instant', block: 'center' })")
        expect(message).to_be_in_viewport(ratio=1)
    assert playground.click("Use implicit Euler") == "done"
    expect(playground.field("scheme")).to_have_value("IE")
    assert playground.type("y' = y/(2 - t)") == "failed"
    assert playground.click("Stop at t = 1.8") == "done"
    expect(playground.field("to")).to_have_value("1.8")
    playground.type("6.02214076000001e-23", "start.y")
    assert playground.field("start.y").evaluate("box => box.scrollWidth <= box.clientWidth")
    assert playground.node.evaluate("node => node.scrollWidth <= node.clientWidth")


def test_a_pointer_a_tap_a_key_and_a_typed_time_read_each_component(open_playground):
    playground = open_playground(has_touch=True)
    playground.type("x'' = -x")
    playground.field("shape").select_option("fitted")
    playground.wait()
    time, slider = playground.field("at"), playground.node.get_by_role("slider", name="Time at which")

    def read():
        t = float(time.input_value())
        for (value, width), exact in zip(playground.values, (0.5 * np.cos(t), -0.5 * np.sin(t)), strict=True):
            assert abs(value - exact) <= width < 0.25
        return t

    assert read() == 10
    area = playground.node.locator(".live-area").first
    area.hover()
    assert 4 < read() < 6
    area.tap(position={"x": 0.9 * area.bounding_box()["width"], "y": 20})
    assert 8 < read() < 10
    playground.page.mouse.move(0, 0)
    for key, t in ("Home", 0), ("ArrowRight", 0.1), ("PageUp", 1.1), ("ArrowLeft", 1):
        slider.press(key)
        assert read() == t
    expect(slider).to_have_attribute("aria-valuetext", re.compile(r"At t = 1: x = 0\.2\d+ ± .*, x' = −0\.4\d+ ± "))
    time.fill("3.14159")
    assert read() == 3.14159
    time.fill("11")
    assert playground.values == []
    expect(playground.node).to_contain_text("Type a time from 0 to 10, or lengthen the span.")
    expect(playground.node.locator("dt").first).to_have_text("Sum of half-widths")


def test_a_system_has_a_phase_plane_which_a_link_keeps(open_playground):
    playground = open_playground()
    plane = playground.node.locator(".playground-plane")
    expect(playground.field("plane")).to_be_hidden()
    playground.type("x'' = -x")
    playground.field("plane").select_option(label="x′ against x")
    playground.wait()
    playground.page.goto(playground.copy("Copy link"))
    playground.wait()
    plane.locator(".live-area").hover(position={"x": 0.55 * plane.bounding_box()["width"], "y": 5})
    (x, _), (velocity, _) = playground.values
    assert (abs(x) < 0.15, velocity > 0.45) == (True, True)  # the top of the circle
    expect(plane.locator(".playground-cursor")).to_be_visible()
    playground.type("y' = -y")
    expect(plane).to_have_count(0)


def test_an_example_can_be_undone_and_undoing_loses_nothing(open_playground):
    playground = open_playground()
    playground.type("u' = -a u # mine")
    playground.type("7", "value.a")
    mine = playground.entries
    for title in "epidemic", "stiff":
        playground.click(title)
    playground.type("v' = 1 # mine too")
    playground.click("Undo")
    assert playground.entries == mine
    playground.click("Undo")
    expect(playground.box).to_have_value("v' = 1 # mine too")


def test_back_within_the_page_keeps_what_was_typed(open_playground):
    playground = open_playground()
    playground.page.evaluate("location.hash = 'main-content'")
    playground.type("u' = -u")
    playground.page.evaluate("history.back()")
    playground.page.wait_for_function("location.hash === '' && location.search.includes('text=u')")
    expect(playground.box).to_have_value("u' = -u")


def test_text_in_a_link_stays_text(open_playground, address):
    markup = "<img src=x onerror=window.ran=1>"
    playground = open_playground()
    for pairs, state in (
        ({"text": markup}, "mistake"),
        ({"text": "y' = y " + markup}, "mistake"),
        ({"to": markup}, "mistake"),
        ({"text": "y' = -y #" + markup, "scheme": markup, "n": "1e9", "value.__proto__": "1", "plane": markup}, "done"),
        ({"text": "y' = " + "(" * 100_000}, "mistake"),
    ):
        playground.page.goto(f"{address}?figure=live-playground&{urlencode(pairs)}")
        assert playground.wait() == state
        assert playground.node.locator("img").count() == 0
        assert playground.page.evaluate("window.ran") is None
        if state == "done":
            expect(playground.verdict).to_contain_text("steps n, scheme")
            assert "onerror" not in playground.copy("Copy as Python")


def test_new_text_cancels_a_job_that_would_take_hours(open_playground, address):
    playground = open_playground()
    playground.node.locator("[data-types=n]").fill("5000")
    playground.box.fill("y' = -y" + "+0*sin(y^t)" * 180)
    playground.field("scheme").select_option("IE")
    playground.node.locator("[data-types=eps]").fill("0.001")
    playground.box.focus()
    expect(playground.node.get_by_text("Old picture")).to_be_visible()
    assert playground.node.get_attribute("data-state") == "waiting"
    assert playground.click("logistic") == "done"


def test_the_keyboard_alone_reaches_and_works_everything(open_playground):
    playground = open_playground()
    keys, radius = playground.page.keyboard, playground.numbers[0]
    stops = playground.node.locator(":is(button, input, select, textarea, [tabindex]):visible").all()
    stops[0].focus()
    for stop in stops:
        expect(stop).to_be_focused()
        keys.press("Tab")
    playground.node.get_by_label("Slide r").focus()
    keys.press("ArrowRight")
    playground.wait()
    expect(playground.field("value.r")).to_have_value("1.02")
    assert playground.numbers[0] != radius
    playground.box.focus()
    keys.press("End")
    keys.type(" - c")
    playground.wait()
    expect(playground.box).to_be_focused()
    expect(playground.field("value.c")).to_have_value("1")
    playground.node.locator("[data-types=n]").focus()
    keys.type("123\n")
    expect(playground.field("n")).to_have_attribute("aria-valuetext", "123")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_it_fits_a_phone_and_axe_finds_nothing_serious(open_playground, theme):
    if not AXE.exists():
        give_up("axe is not installed; run `npm ci`")
    playground = open_playground(width=360, color_scheme=theme, has_touch=True)
    playground.page.add_script_tag(path=AXE)
    playground.click("pendulum")
    playground.field("plane").select_option("1,2")
    for text in (
        "x'' = -x - 1e5x'",
        "x'' = -a_lengthy*x + (1/2)x' - exp(-t)*sqrt(1 + x^2)/(1 + t^2)",
        "x'' = -x - exp(-t)*sqrt(1 + x^2)/2(1 + t^2)(1 + x^2 + x^4 + x^6)",
        "x'' = -x, x(0) = 2 mm",
        "x'' = (",
    ):
        playground.type(text)
        assert playground.page.evaluate("document.documentElement.scrollWidth") <= 360
        assert playground.node.evaluate("node => node.scrollWidth <= node.clientWidth")
        found = playground.node.evaluate("async node => (await axe.run(node, { preload: false })).violations")
        assert [(each["id"], each["nodes"]) for each in found if each["impact"] in ("serious", "critical")] == []


def test_without_javascript_the_page_shows_the_python(address, new_page):
    page = new_page(java_script_enabled=False)
    page.goto(address)
    expect(page.locator("[data-live=playground]")).to_contain_text("The same in Python")
    expect(page.locator("#the-same-in-python")).to_contain_text("randode.confidence_band(")
    expect(page.locator("#the-same-in-python img")).to_be_visible()
