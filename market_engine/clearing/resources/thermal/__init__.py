"""Thermal units: on or off, with start costs, minimum times, ramps and reserve."""
