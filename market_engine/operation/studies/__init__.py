"""Comparing rules and running backtests. Neither changes a market's days."""
