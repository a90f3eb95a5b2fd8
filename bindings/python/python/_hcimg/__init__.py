"""Private: the compiled module and the command.

They lie outside `hcimg` so that the command starts without importing numpy and Pillow.
"""
