"""The unattended server: its scheduler, its solver processes and its hook."""
