"""From a closed surface to swept skeletons (paper, sections 3, 4 and 6.4)."""
