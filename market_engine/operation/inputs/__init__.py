"""Checking and storing what a day is cleared on: settings, offers, demand, grids and outages."""
