"""The panel: one section for each tab, around a shared session."""
