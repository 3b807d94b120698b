"""The package as users install it, run from outside the checkout."""

import http.client
import shutil
import subprocess
import sys
from contextlib import closing

import pytest

from tests.browser.driving import server
from tests.helpers import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet"]
LOCAL = ["--no-deps", "--no-index", "--no-build-isolation"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", *LOCAL, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("This is not a git checkout.")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_installed_command_serves_the_whole_app(source, visit, services, tmp_path):
    target = tmp_path / "installed"
    subprocess.run([*PIP, "install", *LOCAL, "--target", target, source(tmp_path)], check=True)
    # Only the installed copy has this mark, which shows that it and not the checkout is served.
    with (target / "hailchi/_app/app.py").open("a") as script:
        script.write("\nimport hailchi, streamlit\nstreamlit.text(hailchi.__file__)\n")
    command = [sys.executable, str(next(target.glob("*/hailchi*.exe"), target / "bin/hailchi")), "--port"]
    with server(tmp_path, services.environment() | {"PYTHONPATH": str(target)}, command) as url:
        screen = visit(url=url, drawing=True)
        screen.sees(str(target))
        screen.sees("near Laurel, MS")
        assert screen.map_shows_borders()
        screen.go_to("Location")
        screen.click("Try the demo")
        assert screen.download("Report (PDF)").startswith(b"%PDF")


def test_streamlit_run_works_too(visit, services, tmp_path):
    command = [sys.executable, "-m", "streamlit", "run", str(ROOT / "app.py"), "--server.port"]
    with server(tmp_path, services.environment(), command) as url:
        screen = visit(url=url, drawing=True)
        screen.sees("near Laurel, MS")
        assert screen.map_shows_borders()


def test_only_the_names_of_this_computer_reach_the_app(app):
    def status(host):
        connection = http.client.HTTPConnection(app.removeprefix("http://"), timeout=10)
        upgrade = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
        names = {"Host": host, "Origin": f"http://{host}", "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA=="}
        connection.request("GET", "/_stcore/stream", headers=upgrade | names)
        with closing(connection):
            return connection.getresponse().status

    assert (status("localhost"), status("elsewhere.test")) == (101, 403)
