"""What a background worker does for a study. Nothing here imports `slicer` or `qt`."""
