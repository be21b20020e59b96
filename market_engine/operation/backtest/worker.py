"""A worker process: tasks come in on stdin, and what they give goes out on stdout."""

import os
import pickle
import sys

from market_engine.market.result import Progress
from market_engine.operation.backtest.replay import replay


def work() -> None:
    parent = os.getppid()

    def end_if_orphaned(progress: Progress) -> None:
        if os.getppid() != parent:
            os._exit(0)

    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # Whatever a library prints must not get among the answers.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    try:
        while True:
            pickle.dump(replay(pickle.load(sys.stdin.buffer), end_if_orphaned), answers)
            answers.flush()
    except (EOFError, pickle.UnpicklingError, BrokenPipeError):
        os._exit(0)


if __name__ == "__main__":
    work()
