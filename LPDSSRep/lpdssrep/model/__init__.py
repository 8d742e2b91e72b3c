"""The representation: grid, frames, features, implied boundary and goodness of fit (paper, sections 5 and 6)."""
