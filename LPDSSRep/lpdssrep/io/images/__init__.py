"""Label-map files."""
