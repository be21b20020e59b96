"""Who is calling, and what each caller may see, change and trade."""
