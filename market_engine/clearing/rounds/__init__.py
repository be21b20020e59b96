"""Price rounds: clearing a day with units that keep their costs to themselves, and answer prices."""
