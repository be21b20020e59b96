import sys

from market_engine.cli.progress import ProgressDisplay
from market_engine.market.result import Progress


def run(seconds, stage="prices", label="2026-01-05"):
    now = [0.0]
    with ProgressDisplay(total=2, clock=lambda: now[0]) as progress:
        progress.begin(label)
        for now[0] in range(seconds):
            progress(Progress(stage, now[0], 0.5))


def test_a_short_run_says_nothing(capsys):
    run(3)
    assert capsys.readouterr() == ("", "")


def test_a_long_run_logs_a_line_now_and_then(capsys):
    run(8)
    assert capsys.readouterr().err.splitlines() == [
        "2026-01-05 (1/2) prices, iteration 3, gap 5.0e-01 [3 s]",
        "2026-01-05 (1/2) prices, iteration 6, gap 5.0e-01 [6 s]",
    ]


def test_compiling_is_announced_once(capsys):
    run(3, "compiling")
    assert capsys.readouterr().err.count("Compiling") == 1


def test_a_terminal_gets_a_bar_in_which_names_stay_text(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    run(3, label="[red]x")
    captured = capsys.readouterr()
    assert captured.out == ""
    assert "[red]x (1/2) prices, iteration 2" in captured.err
