"""A person in Chromium, who looks over every page that it comes to, and nginx as the manual sets it up."""

import re
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

PHONE, DESKTOP = 360, 1200
NGINX = Path("/usr/sbin/nginx")

_CUT = """() => [document.documentElement, ...document.querySelectorAll(".scrolls, td")]
    .filter(each => each.scrollWidth > each.clientWidth + 1).map(each => each.innerText.slice(0, 80))"""
_VIOLATIONS = """() => axe.run({resultTypes: ["violations"]})
    .then(found => found.violations.map(each => [each.id, each.nodes[0].html]))"""
_ROWS = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.split(/\\s+/).join(' ').trim()))"


class Visitor:
    """At both widths, no page may cut a figure, and the first of each kind must pass axe-core.

    `audited` holds the kinds that have, and is shared by all visitors.
    """

    def __init__(self, browser, home, audited):
        self.home, self._audited, self.faults = home, audited, []
        self.context = browser.new_context(ignore_https_errors=True, viewport={"width": PHONE, "height": 700})
        self.context.set_default_timeout(120_000)  # The first offer may have to compile the solver.
        self.context.on(
            "request", lambda asked: asked.url.startswith(self.origin) or self.faults.append(asked)
        )
        self.context.on("weberror", lambda error: self.faults.append(error.error))
        self.context.on("console", lambda said: "Content Security" in said.text and self.faults.append(said))
        self.page = self.context.new_page()

    @property
    def origin(self):
        return self.home.partition("/markets/")[0]

    @property
    def text(self):
        return " ".join(self.page.locator("main").inner_text().split())

    def rows(self, table):
        return self.page.get_by_role("table", name=table, exact=True).locator("tbody tr").evaluate_all(_ROWS)

    def field(self, label):
        return self.page.get_by_label(label, exact=label in ("Day", "Participant", "Name", "Unit", "Bus"))

    def fill(self, values):
        for label, value in values.items():
            self.field(label).fill(value)

    def choose_file(self, name, text):
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        self.page.locator("input[type=file]").set_input_files(file)

    def open(self, path):
        self.page.goto(self.home + path)
        return self._look()

    def press(self, name, role="button"):
        with self.page.expect_navigation():
            self.page.get_by_role(role, name=name, exact=True).first.press("Enter")
        return self._look()

    def follow(self, name):
        return self.press(name, "link")

    def tab_to(self, name, role):
        target = self.page.get_by_role(role, name=name, exact=True).first.element_handle()
        for _ in range(60):
            if target.evaluate("each => each === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"the keyboard does not reach {name}")

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=name, exact=True).first.click()
        return download.value.suggested_filename, download.value.path().read_bytes()

    def sign_in(self, token):
        self.field("Token").fill(token)
        return self.press("Sign in")

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text, use_inner_text=True, timeout=60_000)

    def _look(self):
        page, text = self.page, self.text
        place = re.sub(r"[\d-]{10}|\d+$|operator/.*", "", page.url.partition("?")[0].removeprefix(self.home))
        kind = (
            "preview"
            if "Nothing is stored yet" in text
            else "error"
            if "Nothing was stored" in text
            else place
        )
        if is_new := kind not in self._audited:
            self._audited.add(kind)
            page.evaluate(AXE_SCRIPT)
        # It stays at the second width, so visitors act at each in turn.
        for width in sorted((PHONE, DESKTOP), key=lambda width: width != page.viewport_size["width"]):
            if width != page.viewport_size["width"]:
                page.set_viewport_size({"width": width, "height": 700})
            cut, violations = page.evaluate(_CUT), page.evaluate(_VIOLATIONS) if is_new else []
            assert (cut, violations) == ([], []), (page.url, width)
        assert "`" not in text and not self.faults, (text, self.faults)
        return text


@contextmanager
def behind_nginx(url, folder):
    """The address of the manual's proxy for `url`. Only its ports and its certificate's paths are changed."""
    server = re.search(
        r"```nginx\n(.*?)```", (Path(__file__).parents[2] / "docs/web.md").read_text(), re.DOTALL
    )[1]
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", "key.pem"]
    certificate = [
        "-subj",
        "/CN=market.example.org",
        "-addext",
        "subjectAltName=IP:127.0.0.1",
        "-out",
        "fullchain.pem",
    ]
    subprocess.run(
        ["openssl", "req", "-x509", *key, *certificate], cwd=folder, check=True, capture_output=True
    )
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    ours = {"listen 443": f"listen {address}", "/etc/ssl/market": str(folder), "http://127.0.0.1:8000": url}
    for old, new in ours.items():
        assert old in server
        server = server.replace(old, new)
    paths = "".join(
        f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    main = "daemon off; master_process off; pid nginx.pid; events {}"
    (folder / "nginx.conf").write_text(f"{main}\nhttp {{ access_log off; {paths}\n{server}}}")
    with subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            ends_s = time.monotonic() + 60
            while not (folder / "nginx.pid").exists():  # which it writes once the port is its own
                assert process.poll() is None and time.monotonic() < ends_s
                time.sleep(0.02)
            yield f"https://{address}"
        finally:
            process.terminate()
