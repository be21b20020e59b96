"""A solver that misbehaves in a market whose price cap is one of these. Worker processes import it."""

import ctypes
import os
import resource
import signal

from market_engine.operation.day.clearing_day import solve_case

CRASHES, HANGS, RAISES, SIGNALS_THE_SERVER = 1001.0, 1002.0, 1003.0, 1004.0


def solve(case):
    if case.price_cap == CRASHES:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.raise_signal(signal.SIGSEGV)
    if case.price_cap == RAISES:
        raise ZeroDivisionError("in the solver")
    if case.price_cap == SIGNALS_THE_SERVER:
        os.kill(os.getppid(), signal.SIGTERM)
    if case.price_cap in (HANGS, SIGNALS_THE_SERVER):
        ctypes.PyDLL(None).sleep(600)  # as compiled code can, it holds the interpreter's lock
    return solve_case(case)
