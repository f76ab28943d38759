"""A whole marine line, from its file to its primaries."""
