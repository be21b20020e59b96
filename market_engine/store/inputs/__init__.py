"""Markets, offers, demand, grids, outages and the register."""
