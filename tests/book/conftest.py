"""The built site, and a real browser to read it with.

The site is built once a run, by `ed-core book`. While you work on a test, point ED_CORE_SITE at
a site that is already built.
"""

import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from ed_core.book.building.browser import find_browser
from ed_core.errors import InputError
from tests.book.support import ed_core

SUB_PATH = "/courses/ed-core/"


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The folder of the built site."""
    if built := os.environ.get("ED_CORE_SITE"):
        return Path(built).resolve()
    folder = tmp_path_factory.mktemp("book")
    run = ed_core("book", cwd=folder)
    assert run.returncode == 0, run.stderr
    return folder / "_build" / "html"


class UnderSubPath(SimpleHTTPRequestHandler):
    """Serves a folder under SUB_PATH and nothing outside it, as GitHub Pages does."""

    def send_head(self):
        if not self.path.startswith(SUB_PATH):
            return self.send_error(404)
        self.path = self.path[len(SUB_PATH) - 1 :]
        return super().send_head()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def served(site):
    """The site's address on a loopback server, under a sub-path. It ends with a slash."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(UnderSubPath, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        server.shutdown()


@pytest.fixture(scope="session", params=["served", "disk"])
def base(request, site):
    """The site's address, once as served and once as files on disk. It ends with a slash."""
    return request.getfixturevalue("served") if request.param == "served" else site.as_uri() + "/"


@pytest.fixture(scope="session")
def chromium():
    """The browser's path. Without one, a test is skipped; in CI it fails."""
    try:
        return find_browser()
    except InputError as error:
        stop = pytest.fail if os.environ.get("ED_CORE_REQUIRE_BROWSER") else pytest.skip
        stop(f"browser test: {error}")


# Playwright holds an event loop while it is open, and a kernel cannot be run inside another's
# loop. So the browser lasts for a module, not for the session.
@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        # A second guard, for requests that are not a page's own: no name resolves.
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=chromium, args=[rules])


@pytest.fixture
def page(browser, served):
    """A Playwright page. A console error or an outside request fails the test that uses it.

    Outside requests are stopped in the browser, so none is sent. `page.problems` lists them.
    """
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    page = context.new_page()
    page.problems = problems = []
    origin = served.removesuffix(SUB_PATH) + "/"

    def block(route):
        problems.append(f"{page.url}: outside request for {route.request.url}")
        route.abort()

    def on_console(message):
        if message.type == "error":
            problems.append(f"{page.url}: {message.text} {message.location.get('url', '')}")

    context.route(lambda url: not url.startswith((origin, "file:", "data:", "blob:")), block)
    page.on("console", on_console)
    page.on("pageerror", lambda error: problems.append(f"{page.url}: {error}"))
    yield page
    context.close()
    assert problems == []
