"""A result's figures. They need Matplotlib, but no OpenGL."""
