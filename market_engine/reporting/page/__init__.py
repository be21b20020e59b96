"""One self-contained HTML page about a day, a range of days or a backtest."""
