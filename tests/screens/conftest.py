import os
import shutil
import sys
from contextlib import suppress

import pytest
from playwright import sync_api as playwright

from tests.helpers import free_port
from tests.screens.client import Client
from tests.screens.driving import QUICK, NoBrowser, Screen, chromium, server

# The dashboard, with an empty page at ?blank that ends the session's fetch.
WITH_A_BLANK_PAGE = """
import sys
from contextlib import suppress
import streamlit as st
from hailchi.cli import main

def or_blank(*given, real=st.set_page_config, **more):
    if "blank" in st.query_params:
        from hailchi.ui.shared import fetch_job
        fetch_job.stop()
        st.stop()
    real(*given, **more)

st.set_page_config = or_blank
sys.exit(main())
"""


@pytest.fixture(scope="session")
def browser():
    try:
        with chromium(QUICK) as running:
            yield running
    except NoBrowser as missing:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(missing))


@pytest.fixture(scope="session")
def app_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("app")


@pytest.fixture(scope="session")
def app(loopback, app_folder):
    with server(app_folder, loopback.environment(), (sys.executable, "-c", WITH_A_BLANK_PAGE, "--port")) as url:
        yield url


@pytest.fixture(scope="session")
def nowhere(loopback):
    """Settings with which no service can be reached."""
    return dict.fromkeys(loopback.environment(), f"http://127.0.0.1:{free_port()}")


@pytest.fixture(scope="session")
def offline_app(nowhere, tmp_path_factory):
    with server(tmp_path_factory.mktemp("offline"), nowhere) as url:
        yield url


@pytest.fixture(scope="session")
def idle_screens():
    return []


@pytest.fixture
def empty_archive(app_folder):
    shutil.rmtree(app_folder / "home", ignore_errors=True)


@pytest.fixture
def connect(app, empty_archive):
    """Each call opens a new session with no browser."""
    clients = []

    def opened(path="", url=app):
        clients.append(Client(f"{url}/{path}"))
        return clients[-1]

    yield opened
    for client in clients:
        if client.url.startswith(f"{app}/"):
            client.open("model", "blank=1")
        client.close()


@pytest.fixture
def visit(browser, app, empty_archive, idle_screens):
    """Each visit is a new session in the browser. Pages are reused, as they are slow to load.

    Every visit is also checked for script errors and for requests that leave the machine.
    """
    screens = []

    def opened(path="", url=app, **look):
        if url == app and idle_screens and not look:
            screens.append(idle_screens.pop())
            screens[-1].open(f"{url}/{path}")
        else:
            screens.append(Screen(browser, f"{url}/{path}", **{"drawing": False, "hurried": True} | look))
        return screens[-1]

    yield opened
    for screen in reversed(screens):
        errors, requests = list(screen.errors), list(screen.requests)
        if not screen.page.is_closed() and screen.page.url.startswith(f"{app}/"):
            # Reuse only saves time. Now and then a page never comes to rest on the blank one, and is then closed.
            with suppress(playwright.TimeoutError):
                screen.start_afresh(f"{app}/model?blank=1")
                idle_screens.append(screen)
        if screen not in idle_screens:
            screen.page.context.close()
        assert errors == []
        assert [url for url in requests if not url.startswith(("http://127.0.0.1:", "data:", "blob:"))] == []
