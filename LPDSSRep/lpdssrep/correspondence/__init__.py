"""Making the skeletons of a cohort mean the same places."""
