"""`web` as a process."""

import os
import re
import socket
import subprocess
import sys

import httpx
import pytest

from tests.support.terminal import Terminal

SHORT_DEMO = """
from market_engine.demos import portal_market
portal_market.DAYS_SETTLED, portal_market.DAYS_AHEAD = 2, 2
from market_engine.cli.main import main
main()
"""
WITHOUT_THE_EXTRA = """
import sys
sys.modules.update(fastapi=None, starlette=None, uvicorn=None)
from market_engine.cli.main import main
main()
"""


@pytest.mark.slow
def test_the_demo_has_an_open_gate_and_tokens_that_it_does_not_log(tmp_path):
    command = [sys.executable, "-c", SHORT_DEMO, "web", "--demo", "--port", "0"]
    environment = os.environ | {"TMPDIR": str(tmp_path), "MARKET_ENGINE_DB": "real.db"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes) as process:
        try:
            said = ""
            while "Ctrl-C" not in said and (line := process.stdout.readline()):
                said += line
            url, token = re.search(r"http://127\.0\.0\.1:\d+", said)[0], re.search(r"Birch +(\S+)", said)[1]
            headers = {"Authorization": f"Bearer {token}"}
            with httpx.Client(
                base_url=f"{url}/api/v1/markets/demo", headers=headers, trust_env=False, timeout=180
            ) as api:
                days = api.get("/days").json()
                assert [day["state"] for day in days] == ["settled", "settled", "open"]
                own = api.get("/bids").content
                assert api.post("/bids", params={"day": days[-1]["day"]}, content=own).is_success
                assert len(api.get("/invoices").json()) == 1
        finally:
            process.terminate()
        log = process.communicate(timeout=60)[1]

    assert (process.returncode, list(tmp_path.iterdir())) == (0, [])
    assert "bid_submitted" in log and token not in log and "Traceback" not in log


def test_without_the_extra_it_says_what_to_install():
    done = subprocess.run([sys.executable, "-c", WITHOUT_THE_EXTRA, "web"], capture_output=True, text=True)

    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and '".[web]"' in done.stderr


def test_a_port_in_use_a_wrong_market_and_a_demo_over_a_real_one_are_refused(full):
    terminal = Terminal(str(full[0]))

    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "already in use" in terminal.refusal("web", "--port", taken.getsockname()[1])
    assert "north" in terminal.refusal("web", "--market", "nort", "--port", 0)
    for proxy in ("localhost", "127.0.0.1/24", "*"):
        assert proxy in terminal.run("web", "--proxy", proxy, "--port", 0, exit_code=2).stderr
    assert "needs an empty database" in terminal.refusal("web", "--demo", "--port", 0)
