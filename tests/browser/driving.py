"""Start the dashboards, and work them as a user does."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

# Only a failure waits this long, and a busy machine must not cause one.
PATIENCE_MILLISECONDS = 120_000
_START_SECONDS = 120
_QUIET_MILLISECONDS = 350
# A busy server may take longer than that to begin a run. 0x5a is the first byte of the request for one.
_NOTE_REQUESTS = """{
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (bytes) {
        if (bytes[0] === 0x5a) {
            window.askedAt = Date.now();
            for (const answer of ['message', 'close'])
                this.addEventListener(answer, () => { window.askedAt = 0; }, {once: true});
        }
        send.call(this, bytes);
    };
}"""
# Spinners, fades and carets would be drawn again and again while a test waits, so most on a busy machine.
_NO_ANIMATIONS = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`*, ::before, ::after {
        animation-duration: 0s !important; transition-duration: 0s !important; caret-color: transparent !important
    }`);
    document.adoptedStyleSheets = [sheet];
}"""
_AT_REST = """([wait, quiet]) => {
    const isIdle = document.getElementById('root')
        ? document.querySelector('[data-test-script-state=notRunning]')
            && !document.querySelector('[data-testid=stSkeleton]')
            && !(Date.now() - window.askedAt < 20000)
        : document.readyState === 'complete';
    if (!isIdle || window.rest?.wait !== wait) window.rest = {wait, since: Date.now()};
    return Date.now() - window.rest.since > quiet;
}"""


@dataclass
class Dashboards:
    url: str
    database_url: str
    log: Path
    process: subprocess.Popen | None = None

    @property
    def link(self):
        """As `labdb up` printed it."""
        return re.search(r"labdb is at (\S+)", self.log.read_text())[1]

    @contextmanager
    def without_failures(self):
        logged = len(self.log.read_text())
        yield
        assert "Traceback" not in self.log.read_text()[logged:], self.log.read_text()[logged:]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_dashboards(database_url, folder, *flags, port=None, **variables):
    port = port or free_port()
    log = folder / f"up-{port}.log"
    command = [sys.executable, "-m", "labdb", "up", "--no-browser", "--port", str(port), *flags]
    environment = {**os.environ, "LABDB_URL": database_url, "LABDB_USER": "tester", **variables}
    with (
        log.open("w") as output,
        subprocess.Popen(command, env=environment, stdout=output, stderr=output) as process,
    ):
        try:
            deadline = time.monotonic() + _START_SECONDS
            while "labdb is at" not in log.read_text():
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            yield Dashboards(f"http://127.0.0.1:{port}", database_url, log, process)
        finally:
            process.terminate()


class Site:
    def __init__(self, page, dashboards):
        self.page, self.dashboards = page, dashboards

    @classmethod
    @contextmanager
    def opened(cls, browser, dashboards, *arguments, **options):
        """On leaving, checks that no page failed and that nothing was asked of another host."""
        with dashboards.without_failures(), cls.in_window(browser, dashboards, *arguments, **options) as site:
            yield site

    @classmethod
    @contextmanager
    def in_window(cls, browser, dashboards, width=1366, height=900, also_asked=(), **options):
        """For a window that several tests share, each of which looks for its own failures."""
        with browser.new_context(viewport={"width": width, "height": height}, **options) as context:
            context.set_default_timeout(PATIENCE_MILLISECONDS)
            context.add_init_script(_NOTE_REQUESTS + _NO_ANIMATIONS)
            if "?key=" in dashboards.link:  # The window shares its cookies with these requests.
                context.request.get(dashboards.link)
            requested = []
            context.on("request", lambda request: requested.append(request.url))
            yield cls(context.new_page(), dashboards)
        expected = (dashboards.url, *also_asked)
        assert [url for url in requested if url.startswith("http") and not url.startswith(expected)] == []

    def open(self, path="", **settings):
        self.page.goto(f"{self.dashboards.url}/{path}?{urlencode(settings, doseq=True)}")
        self.page.get_by_role("heading").or_(self.page.get_by_test_id("stAlert")).first.wait_for()
        self.settle()

    def leave(self):
        """End the visit, so that the window can serve the next test."""
        for page in self.page.context.pages[1:]:
            page.close()
        if self.page.url.startswith(self.dashboards.url):
            self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.page.goto("about:blank")

    def turn_to(self, path, **settings):
        """To another page as the Back button goes, which spares loading the whole program again."""
        self.page.evaluate(
            "address => { history.pushState(null, '', address); dispatchEvent(new PopStateEvent('popstate')); }",
            f"/{path}?{urlencode(settings, doseq=True)}",
        )
        self.settle()

    def sign_in(self, name, password, path=""):
        self.page.goto(f"{self.dashboards.url}/{path}")
        self.page.get_by_label("Name").fill(name)
        self.page.get_by_label("Password").fill(password)
        self.page.get_by_role("button", name="Sign in").click()
        self.page.get_by_test_id("stMain").get_by_role("heading").first.wait_for()
        self.settle()

    def settle(self):
        """Wait until the script has stopped running for a moment, in whichever document the tab has by then."""
        wait = [str(time.monotonic()), _QUIET_MILLISECONDS]
        self.page.wait_for_function(_AT_REST, arg=wait, polling=50)

    @property
    def address(self):
        return parse_qs(urlsplit(self.page.url).query)

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    def click(self, name, role="button"):
        """By the words on it, whatever icon stands before them."""
        words = re.compile(rf"(^|\s){re.escape(name)}$")
        self.page.get_by_role(role, name=words).first.click()
        self.settle()

    def go(self, menu, title):
        self.page.get_by_test_id("stTopNavSection").filter(has_text=menu, visible=True).click()
        self.page.get_by_test_id("stTopNavDropdownLink").filter(has_text=title).click()
        self.settle()

    def choose(self, label, option):
        """In a select box, or one more in a multiple one."""
        # A control's accessible name is its label's Markdown, escapes and all.
        name = "".join(rf"\\?{re.escape(letter)}" for letter in label).replace("/", r"\/")
        box = self.page.get_by_role("combobox", name=re.compile(rf"(^|\. ){name}$")).first

        def pick(timeout=None):
            box.click()
            box.fill(option)
            self.page.get_by_role("option", name=option, exact=True).click(timeout=timeout)

        try:
            pick(10_000)
        except BrowserTimeout:  # The list closes when the page scrolls or is drawn again under it.
            box.blur()
            self.settle()
            pick()
        self.page.evaluate("document.activeElement.blur()")  # Escape would also empty an optional box.
        self.settle()

    def fill(self, label, text):
        box = self.page.get_by_label(label, exact=True).locator("visible=true").first
        box.fill(text)
        box.blur()
        self.settle()

    def run_query(self):
        self.page.get_by_role("button", name="Run").click()
        self.settle()

    def upload(self, *paths):
        self.page.locator("input[type=file]").first.set_input_files(paths)
        self.settle()

    def upload_folder(self, folder):
        self.page.locator("input[webkitdirectory]").set_input_files(folder)
        self.settle()

    def cell(self, row, column):
        """Of the sheet that is shown, by its row's number and its column's position from 0."""
        return self.page.locator(f'td[data-row="{row}"][data-column="{column}"]')

    def download(self, name):
        with self.page.expect_download() as started:
            self.click(name)
        return Path(started.value.path()).read_bytes()

    def grid(self):
        """The cells in view of a scrolling table, header first."""
        table = self.page.get_by_test_id("stDataFrame").locator("visible=true").first
        table.scroll_into_view_if_needed()
        table.locator("td").first.wait_for(state="attached")
        return [row.locator("th, td").all_text_contents() for row in table.locator("tr").all()]

    def type_row(self, cells):
        """Into the first row of an editable grid, from its first column on."""
        grid = self.page.get_by_test_id("stDataFrame").first
        grid.click(position={"x": 70, "y": 52})
        # A key that comes before the grid has taken the click is lost.
        grid.locator("td[aria-selected=true]").first.wait_for(state="attached")
        self.settle()
        editor = self.page.locator("#portal").locator("input, textarea")
        for cell in cells:
            if cell:
                self.page.keyboard.press("Enter")
                editor.fill(cell)
                self.settle()
            self.page.keyboard.press("Tab")
            self.settle()
