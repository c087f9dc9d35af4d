"""The built site, and a real browser to read it with.

The site is built once a run, by `ed-core book`. While you work on a test, point ED_CORE_SITE at
a site that is already built.
"""

import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from filelock import FileLock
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
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent  # which the workers share
    with FileLock(folder / "site.lock"):
        if not (folder / "_build").exists():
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

    def end_headers(self):
        self.send_header("Cache-Control", "max-age=600")
        super().end_headers()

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
def browser(chromium, served):
    """A browser that can reach the site's own server, and nothing else."""
    server = urlsplit(served).netloc
    rules = f"--host-resolver-rules=MAP {server} {server}, MAP * ~NOTFOUND"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium, args=[rules, "--no-proxy-server"]
        )


@pytest.fixture(scope="module")
def context(browser):
    """Shared by a module's pages, which so load and compile the theme's scripts only once."""
    return browser.new_context(viewport={"width": 1280, "height": 900})


@pytest.fixture
def page(context, served):
    """A Playwright page. A console error or an outside request fails the test that uses it.

    `page.problems` lists them.
    """
    page = context.new_page()
    page.problems = problems = []
    origin = served.removesuffix(SUB_PATH) + "/"

    def on_request(request):
        if not request.url.startswith((origin, "file:", "data:", "blob:")):
            problems.append(f"{page.url}: outside request for {request.url}")

    def on_console(message):
        if message.type == "error":
            problems.append(f"{page.url}: {message.text} {message.location.get('url', '')}")

    page.on("request", on_request)
    page.on("console", on_console)
    page.on("pageerror", lambda error: problems.append(f"{page.url}: {error}"))
    yield page
    page.close()
    assert problems == []
