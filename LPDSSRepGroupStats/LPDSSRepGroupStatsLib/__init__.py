"""The Slicer layer of LPDSSRepGroupStats. Only `logic.LPDSSRepGroupStatsLogic` is public.

`jobs` needs neither Slicer nor Qt; `scene` and `logic` use MRML but not Qt; `panel` is the rest.
Nothing is imported here, because Slicer reads this package at start-up and the workers read it without Slicer.
"""
