"""The real-time market as it is run: its actuals, its dispatch, and where it stands."""
