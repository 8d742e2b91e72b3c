"""What the stages share: the solid, rays, closed curves, Voronoi diagrams and spectral clustering."""
