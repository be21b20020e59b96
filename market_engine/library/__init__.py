"""What a Python program needs beside `clear`: the work of the commands, as functions."""
