"""Where traces were recorded, and how to put them on a regular grid."""
