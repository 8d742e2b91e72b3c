"""From the CVS to the skeletal sheet (paper, section 4.2)."""
