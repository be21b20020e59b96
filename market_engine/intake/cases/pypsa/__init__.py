"""PyPSA's networks, from memory or from NetCDF files."""
