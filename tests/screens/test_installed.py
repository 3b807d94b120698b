"""The package as users install it, run from outside the checkout."""

import http.client
import shutil
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest

from hailchi.views.palette import ELLIPSE, EVENT
from tests.helpers import ROOT
from tests.screens.client import Client
from tests.screens.driving import server

PIP = [sys.executable, "-m", "pip", "--quiet"]
LOCAL = ["--no-deps", "--no-index", "--no-build-isolation"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", *LOCAL, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("This is not a git checkout.")
    return f"git+{ROOT.as_uri()}"


@contextmanager
def installed_and_served(source, folder, settings):
    target = folder / "installed"
    subprocess.run([*PIP, "install", *LOCAL, "--no-compile", "--target", target, source(folder)], check=True)
    # Only the installed copy has this mark, which shows that it and not the checkout is served.
    with (target / "hailchi/_app/app.py").open("a") as script:
        script.write("\nimport hailchi, streamlit\nstreamlit.text(hailchi.__file__)\n")
    command = [sys.executable, str(next(target.glob("*/hailchi*.exe"), target / "bin/hailchi")), "--port"]
    with server(folder, settings | {"PYTHONPATH": str(target)}, command) as url:
        yield target, url


def test_installed_from_git_it_serves_the_whole_app(nowhere, tmp_path):
    with installed_and_served(git_url, tmp_path, nowhere) as (target, url), closing(Client(url)) as screen:
        screen.sees(str(target))
        screen.sees("near Laurel, MS")
        assert screen.borders() == {own.stem: own.read_bytes() for own in (ROOT / "static").glob("*.json")}
        screen.go_to("Location")
        screen.click("Try the demo")
        assert screen.download("Report (PDF)").startswith(b"%PDF")


def test_installed_from_a_wheel_it_draws_the_whole_app_offline(visit, nowhere, tmp_path):
    with installed_and_served(wheel, tmp_path, nowhere) as (target, url):
        screen = visit(url=url, drawing=True)
        screen.sees(str(target))
        draws_laurel(screen)
        screen.go_to("Location")
        screen.click("Try the demo")
        assert screen.download("Report (PDF)").startswith(b"%PDF")


def draws_laurel(screen):
    screen.sees("near Laurel, MS, Jan 20, 2010, 10:56 AM to 1:19 PM CST, moving ENE at 35 mph")
    assert len(screen.layer("events")) == 46
    assert {"50%", "75%", "95%", "Laurel"} <= set(screen.labels())
    screen.sees("share of its radar signatures inside")
    assert screen.map_shows_borders()
    assert screen.map_shows(EVENT, 500)
    assert screen.map_shows(ELLIPSE, 300)
    assert any(url.endswith("counties.json") for url in screen.requests)
    for key in ("cdf", "qq"):
        assert screen.plot(key).bounding_box()["y"] < 700
        assert screen.plot(key).locator(".point").count() >= 46


def test_only_the_names_of_this_computer_reach_the_app(app):
    def status(host):
        connection = http.client.HTTPConnection(app.removeprefix("http://"), timeout=10)
        upgrade = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
        names = {"Host": host, "Origin": f"http://{host}", "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA=="}
        connection.request("GET", "/_stcore/stream", headers=upgrade | names)
        with closing(connection):
            return connection.getresponse().status

    assert (status("localhost"), status("elsewhere.test")) == (101, 403)
