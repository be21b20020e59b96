"""From stored days to tables, explanations, statements and plots."""
