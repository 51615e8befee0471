"""Time the live figures of the built site in Chromium, and print the table that stands in docs/live-figures.md."""

import os
import platform
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

from built_site import FIGURES, Missing, launch, page_with

LOADS, MOVES = 5, 9
LIGHT = {"problem": "A", "scheme": "RK", "delta": "0"}
HEAVY = {"problem": "weierstrass", "scheme": "IE", "delta": "0.01"}
# The figure, its settings, and a slider that goes back and forth between two stops. The move to the second is timed.
CASES = [
    *((figure, LIGHT, "n", *stops) for figure in FIGURES[:2] for stops in [(70, 100), (500, 1000), (2000, 5000)]),
    *((figure, HEAVY, "n", *stops) for figure in FIGURES[:2] for stops in [(500, 1000), (2000, 5000)]),
    *((figure, LIGHT | {"n": "5000"}, "eps", 0.1, 0.05) for figure in FIGURES[:2]),
    ("step", {"problem": "A", "scheme": "RK"}, "h", 0.4, 0.5),
    ("convergence", {"problem": "weierstrass"}, "rho", 0.4, 0.5),
]

# The browser tells when it first showed a panel's title, which is written with the picture.
FIRST_PICTURE = """(id) => new Promise((resolve) => {
    const marker = new MutationObserver(() => {
        const title = document.querySelector(`#${id} .live-title`);
        title?.setAttribute("elementtiming", id);
        if (title) marker.disconnect();
    });
    marker.observe(document, { subtree: true, childList: true });
    new PerformanceObserver((list) => resolve(list.getEntries()[0].renderTime)).observe({ type: "element" });
})"""
MOVE = """async ([id, name, stops, moves]) => {
    const [figure, slider] = [`#${id}`, `#${id} [name=${name}]`].map((path) => document.querySelector(path));
    const drawn = () => new Promise((resolve) => {
        if (figure.dataset.state !== "waiting") resolve();
        else new MutationObserver(resolve).observe(figure, { attributeFilter: ["data-state"] });
    });
    // A message posted from an animation frame arrives once that frame has been painted.
    const painted = () => new Promise((resolve) => requestAnimationFrame(() => {
        const channel = new MessageChannel();
        channel.port1.onmessage = () => resolve(performance.now());
        channel.port2.postMessage(null);
    }));
    const move = (place) => {
        slider.value = place;
        slider.dispatchEvent(new Event("input"));
        return slider.ariaValueText;
    };
    const places = stops.map((stop) => [...Array(Number(slider.max) + 1).keys()].find((k) => move(k) === String(stop)));
    const times = [];
    for (let k = 0; k < 2 * moves; k++) {
        await new Promise((resolve) => setTimeout(resolve, 100));
        const start = performance.now();
        move(places[k % 2]);
        times.push((await drawn().then(painted)) - start);
    }
    return times.filter((_, k) => k % 2);
}"""


def follow_link(browser: Browser, figure: str, settings: dict[str, str]) -> tuple[Page, float]:
    """Open a link to the figure with an empty cache. Return the milliseconds until its first picture, too."""
    page, name = browser.new_page(viewport={"width": 1280, "height": 900}), f"live-{figure}"
    page.add_init_script(f"window.first = ({FIRST_PICTURE})('{name}');")
    query = "".join(f"&{key}={value}" for key, value in settings.items())
    page.goto(f"{page_with(figure).as_uri()}?figure={name}{query}#{name}")
    first = page.evaluate("first")
    page.wait_for_timeout(500)
    page.evaluate("window.MathJax?.startup.promise.then(() => {})")
    return page, first


def row(figure: str, what: str, times: list[float]) -> None:
    """Print a line of the table."""
    print(f"| `{figure}` | {what} | {median(times):.0f} | {max(times):.0f} |", flush=True)


def main() -> None:
    """Time the first picture of each figure, then each move."""
    with sync_playwright() as playwright:
        try:
            browser = launch(playwright)
        except Missing as missing:
            raise SystemExit(f"Cannot time the live figures: {missing}.") from None
        print(f"Chromium {browser.version} without a screen, {platform.machine()}, {os.cpu_count()} cores.\n")
        print("| Figure | From | Median, ms | Slowest, ms |\n| --- | --- | ---: | ---: |")
        for figure in FIGURES:
            times = []
            for _ in range(LOADS):
                page, first = follow_link(browser, figure, {})
                times.append(first)
                page.close()
            row(figure, "opening the page", times)
        for figure, settings, slider, *stops in CASES:
            page, _ = follow_link(browser, figure, settings)
            times = page.evaluate(MOVE, [f"live-{figure}", slider, stops, MOVES])
            given = ", ".join(f"{key} = {value}" if value[0].isdigit() else value for key, value in settings.items())
            row(figure, f"moving {slider} to {stops[1]} ({given})", times)
            page.close()


if __name__ == "__main__":
    main()
