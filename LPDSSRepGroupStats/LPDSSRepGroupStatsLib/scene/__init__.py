"""The cohort, the result and their pictures as MRML nodes. Nothing here imports `qt`."""
