"""The Slicer layer of LPDSSRep. Only `logic.LPDSSRepLogic` is public.

`scene` and `logic` use MRML and VTK but not Qt, so they also run on the `slicer-core` package.
Nothing is imported here, because Slicer reads this package at start-up and the workers read it without Slicer.
"""
