"""From a sheet to its spine, sections, veins and spokes (paper, sections 4.2 and 5.1)."""
