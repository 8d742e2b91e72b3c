"""The widgets of the LPDSSRep module."""
