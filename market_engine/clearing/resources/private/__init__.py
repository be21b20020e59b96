"""Units that keep their costs to themselves, as the solvers see them: the answers that they have given."""
