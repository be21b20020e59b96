"""The unit commitment: the whole day as a PuLP model, diving, reduced-cost fixing and dispatch."""
