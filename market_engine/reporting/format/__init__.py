"""Text, tables, charts and files, whatever they show."""
