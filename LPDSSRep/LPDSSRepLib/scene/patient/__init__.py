"""One patient's comparisons in the scene: what was asked, what came of it, and how that is drawn."""
