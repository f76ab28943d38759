"""Files: RSF, SEG-Y, SU, raw arrays and the public data sets."""
