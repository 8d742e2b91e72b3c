"""Reading saved fits, and SlicerSALT's s-reps."""
