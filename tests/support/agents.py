"""The product's agent on a thread of the test's own process."""

import threading
from contextlib import ExitStack, contextmanager, suppress
from unittest.mock import patch

from market_engine.agent import answering
from market_engine.agent.client import ApiClient
from market_engine.agent.own_offers import run_agent


class Stop(BaseException):
    pass


class RecordingClient(ApiClient):
    """`sent` has the body of every POST, and `log` what the agent reported."""

    def __init__(self, url, token):
        self.sent, self.log, self.is_stopped = [], [], False
        super().__init__(url, "north", token, self.log.append)

    def call(self, path, body=None):
        if self.is_stopped:
            raise Stop
        self.sent += [body] if body else []
        return super().call(path, body)


@contextmanager
def agent(served, token, *offers):
    """It has submitted its private offers when this yields its client."""
    client = RecordingClient(served.url, token)

    def run():
        with suppress(Stop):
            run_agent(client, offers)

    with ExitStack() as stack:
        stack.enter_context(patch.object(answering, "WAIT_S", 0.2))
        (thread := threading.Thread(target=run, daemon=True)).start()
        stack.callback(thread.join, 10)
        stack.callback(setattr, client, "is_stopped", True)
        while not client.log:
            thread.join(0.01)
            assert thread.is_alive()
        yield client
