"""A chapter in JupyterLab, as on Binder. RANDODE_LAB_PYTHON names the Python to use, by default this one."""

import json
import os
import re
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
    settings = tmp_path / "CONFIG" / "lab" / "user-settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')  # draw cells out of view too
    token, log = secrets.token_hex(16), tmp_path / "log"
    environment = os.environ | {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    environment |= {"JUPYTER_TOKEN": token, "PATH": f"{PYTHON.parent}{os.pathsep}{os.environ['PATH']}"}
    environment["TQDM_DISABLE"] = "1"  # on a slow machine, a progress bar would pass for an error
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
    page.goto(lab)
    page.get_by_text("| Idle").wait_for()
    page.locator(".lm-MenuBar-itemLabel", has_text="Run").click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    handle = page.locator(".widget-slider", has_text="multiple ξ").locator(".noUi-handle")
    handle.wait_for()
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0, timeout=PATIENCE)

    picture, numbers = page.locator("img.widget-image"), page.locator(".widget-html", has_text="Proved ξ")
    before = picture.screenshot()
    expect(numbers).to_contain_text("error > 4 max")
    handle.drag_to(handle.locator("../.."), target_position={"x": 40, "y": 2}, force=True)
    expect(numbers).to_contain_text("error > 0.", timeout=PATIENCE)
    assert picture.screenshot() != before

    text = "\n".join(page.locator(".jp-MarkdownCell").all_inner_texts())
    expect(page.locator(".myst-proof", has_text=re.compile(r"^Theorem\s1"))).to_be_visible()
    assert "Exercise" in text
    assert "prf:" not in text
    assert "Unknown Directive" not in text
    assert page.locator(".jp-RenderedText[data-mime-type$='stderr']").all_inner_texts() == []
