"""Price rounds in a stored market: asking private units, and taking their answers."""
