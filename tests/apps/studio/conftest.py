from contextlib import closing

import pytest
from playwright.sync_api import sync_playwright
from studio_support import BROWSER_FLAGS, Tab, running_studio, settle

from chiptalk.apps.studio.session import Session
from chiptalk.apps.studio.store import Store


@pytest.fixture
def session(tmp_path):
    with closing(Store(tmp_path / "work")) as store:
        yield Session(store)


@pytest.fixture
def tab(session):
    return Tab(session)


@pytest.fixture(scope="module")
def browser(program):
    path = program("chromium")
    with sync_playwright() as playwright:
        yield (chromium := playwright.chromium.launch(executable_path=path, args=BROWSER_FLAGS))
        chromium.close()


@pytest.fixture
def page(browser, tmp_path):
    """A new studio's page. It must raise no error, and ask nothing of any other site."""
    with (
        running_studio(tmp_path / "work") as address,
        browser.new_context(viewport={"width": 1280, "height": 720}) as context,
    ):
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        errors, own = [], (address.partition("?")[0], "blob:")
        context.on("weberror", lambda error: errors.append(error.error))
        context.on("request", lambda request: request.url.startswith(own) or errors.append(request.url))
        page = context.new_page()
        page.goto(address)
        settle(page)
        yield page
    assert not errors
