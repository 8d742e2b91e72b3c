"""Candidates of all degrees, and the best of them (paper, section 6.4)."""
