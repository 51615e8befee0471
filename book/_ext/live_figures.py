"""A Sphinx extension that adds the live figures' scripts to the pages that have such a figure."""

import csv
import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

PAPER_TABLES = Path(__file__).parents[1] / "data" / "paper_tables.csv"
# Each script may use those before it.
NUMERICS = ["live", "problems", "engine", "estimates", "certified", "worker"]
INTERFACE = ["text", "plot", "controls", "share", "paper"]
FIGURES = ["band", "exceptional_set", "step", "convergence"]

LIVE = '<div class="randode-live" data-spec='
STILL = '<div class="randode-live">'
STILL_NOTE = '<p class="live-still-note">A still picture: with an equation of your own, it is live in Jupyter.</p>'


def printed_cells() -> dict[str, list[str]]:
    """The number of the table and the value as printed, by "scheme,problem,n,delta"."""
    with PAPER_TABLES.open(encoding="utf-8", newline="") as file:
        return {
            ",".join(row[key] for key in ("scheme", "problem", "n", "delta")): [
                row["table"],
                row["xi_hat"],
            ]
            for row in csv.DictReader(file)
        }


def equip_page(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    """Add what this page's figures need."""
    body = context.get("body", "")
    if STILL in body:
        context["body"] = body.replace(STILL, STILL + STILL_NOTE)
    if LIVE in body:
        app.add_css_file("live/live.css")
        for name in (*NUMERICS, *INTERFACE, *FIGURES, "frame"):
            app.add_js_file(f"live/{name}.js")
        app.add_js_file(
            None,
            body=f"Live.start({json.dumps(printed_cells(), separators=(',', ':'))});",
        )


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("html-page-context", equip_page)
    return {"parallel_read_safe": True}
