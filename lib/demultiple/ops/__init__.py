"""General operations on cubes, with Madagascar's conventions. Most hold one block at a time."""
