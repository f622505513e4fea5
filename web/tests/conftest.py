"""These tests drive the built site in Chromium. `make check-site` builds it and runs them."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright
from site_support import START_MS, hosting, open_studio
from studio_support import BROWSER_FLAGS, answer

expect.set_options(timeout=START_MS)


@pytest.fixture(scope="session")
def chromium():
    """Gives its driver, and the options to start it with."""
    path = shutil.which("chromium") or pytest.fail("These tests need the program chromium.")
    with sync_playwright() as playwright:
        yield playwright.chromium, {"executable_path": path, "args": BROWSER_FLAGS}


@pytest.fixture(scope="session")
def browser(chromium):
    driver, options = chromium
    with driver.launch(**options) as launched:
        yield launched


@contextmanager
def watched(context, host):
    """Its pages must raise no error, meet no bug in chiptalk, and ask nothing of any other site."""
    faults, own = [], (host.address, "blob:")
    context.set_default_timeout(START_MS)
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    context.on("console", lambda message: message.text.startswith("Traceback") and faults.append(message.text))
    with context:
        yield context
    assert not faults


@pytest.fixture
def host():
    with hosting() as host:
        yield host


@pytest.fixture
def context(browser, host):
    with watched(browser.new_context(), host) as context:
        yield context


@pytest.fixture
def context_that_keeps_nothing(chromium, host, tmp_path):
    """Chromium as it is when a user has told it to let no site save data."""
    driver, options = chromium
    (tmp_path / "Default").mkdir()
    (tmp_path / "Default/Preferences").write_text('{"profile": {"default_content_setting_values": {"cookies": 2}}}')
    with watched(driver.launch_persistent_context(tmp_path, **options), host) as context:
        yield context


@pytest.fixture(scope="module")
def started(browser):
    with hosting() as host, watched(browser.new_context(), host) as context:
        yield open_studio(context, host)


@pytest.fixture
def page(started):
    """A new project. Starting Python takes seconds, so a module's tests share one page."""
    started.keyboard.press("Escape")
    started.click("#new")
    answer(started, "Start a new project")
    return started
