"""A chapter in JupyterLab, as on Binder. RANDODE_LAB_PYTHON names the Python to use, by default this one."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from built_site import ROOT

PYTHON = Path(os.environ.get("RANDODE_LAB_PYTHON") or sys.executable).absolute()
CHAPTER = "theorem.ipynb"
PATIENCE = 90_000  # milliseconds


@pytest.fixture
def lab(browser, tmp_path):
    """The address of a copy of the chapter, on a server with no settings of the user's."""
    book = shutil.copytree(ROOT / "book", tmp_path / "book")
    token, log = secrets.token_hex(16), tmp_path / "log"
    environment = os.environ | {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    environment |= {"JUPYTER_TOKEN": token, "PATH": f"{PYTHON.parent}{os.pathsep}{os.environ['PATH']}"}
    command = [PYTHON, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    command += [
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with log.open("w") as out, subprocess.Popen(command, cwd=book, env=environment, stdout=out, stderr=out) as server:
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while "is running at" not in log.read_text():
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
            [info] = (tmp_path / "RUNTIME").glob("jpserver-*.json")
            yield f"{json.loads(info.read_text())['url']}lab/tree/{CHAPTER}?token={token}"
        finally:
            server.terminate()


def test_theorems_are_theorems_and_a_dragged_slider_changes_the_figure(lab, new_page):
    page = new_page()
    page.set_default_timeout(PATIENCE)
    page.set_viewport_size({"width": 1280, "height": 20_000})  # JupyterLab draws only the cells in view
    page.goto(lab)
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()

    slider = page.locator(".widget-slider", has_text="multiple ξ").first
    handle, picture = slider.locator(".noUi-handle"), page.locator("img.widget-image").first
    handle.hover()
    before, box = picture.screenshot(), handle.bounding_box()
    numbers = page.locator(".widget-html", has_text="Proved ξ").first
    said = numbers.inner_text()
    page.mouse.down()
    page.mouse.move(box["x"] - 60, box["y"], steps=4)
    page.mouse.up()
    expect(numbers).not_to_have_text(said, use_inner_text=True, timeout=PATIENCE)
    assert picture.screenshot() != before

    text = "\n".join(page.locator(".jp-MarkdownOutput").all_inner_texts())
    expect(page.locator(".myst-proof").first).to_be_visible()
    assert "prf:" not in text
    assert "Unknown Directive" not in text
    expect(page.locator(".jp-RenderedText[data-mime-type$='stderr']")).to_have_count(0)
