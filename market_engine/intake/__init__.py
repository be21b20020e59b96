"""From files to market objects."""
