"""Rules and backtests side by side."""
