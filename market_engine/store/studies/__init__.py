"""Backtests, and copies of markets."""
