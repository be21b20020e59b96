"""The unit commitment: the whole day as a PuLP model, diving, branch and price, and dispatch."""
