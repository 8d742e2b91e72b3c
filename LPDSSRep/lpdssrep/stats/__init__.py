"""Statistics on features: Euclideanization, global and partial tests, means and classification (paper, section 7)."""
