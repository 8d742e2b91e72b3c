"""From the boundary to its central skeleton: division, crest and CVS (paper, sections 3 and 4.1)."""
