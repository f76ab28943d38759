"""The programs, one to a file named M<name>.py, in groups."""
