"""From a label map or a mesh to one clean closed surface."""
