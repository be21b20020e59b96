"""The HTTP API and the portal. A route parses, calls `operation` or `reporting`, and renders."""
