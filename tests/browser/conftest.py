import os

import pytest

from tests.browser.driving import NoBrowser, Screen, chromium, server


@pytest.fixture(scope="session")
def browser():
    try:
        with chromium() as running:
            yield running
    except NoBrowser as missing:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(missing))


@pytest.fixture(scope="module")
def app(loopback, tmp_path_factory):
    """A new server for each file, so that its first test meets a cold start."""
    with server(tmp_path_factory.mktemp("app"), loopback.environment()) as url:
        yield url


@pytest.fixture
def visit(browser, app):
    """Every visit is also checked for script errors and for requests that leave the machine."""
    screens = []

    def opened(path="", url=app):
        screens.append(Screen(browser, f"{url}/{path}"))
        return screens[-1]

    yield opened
    for screen in screens:
        screen.page.context.close()
        assert screen.errors == []
        assert [url for url in screen.requests if not url.startswith(("http://127.0.0.1:", "data:", "blob:"))] == []
