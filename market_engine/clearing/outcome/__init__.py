"""From the solvers' arrays to a `Result`."""
