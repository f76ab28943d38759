"""The SCons tools behind `demultiple.proj`."""
