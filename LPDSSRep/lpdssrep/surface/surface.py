"""A closed triangle mesh, and what was done to the input to get it."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Array, cross, dot, length


@dataclass(frozen=True, eq=False)
class Surface:
    """One closed surface, wound so that normals point outward.

    Attributes
    ----------
    points : (n, 3) array, RAS millimetres
    triangles : (m, 3) array of indices into `points`
    notes : routine clean-up, such as a stray voxel removed
    warnings : clean-up or doubts that the user should look at
    voxel_size : of the label map that it came from, in mm, the finest first
    voxel_moment : the polar second moment of that map's voxels, in mm⁵, which no order of its axes changes
    """

    points: Array
    triangles: Array
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    voxel_size: tuple[float, ...] | None = None
    voxel_moment: float | None = None

    @property
    def volume(self) -> float:
        """Enclosed volume in mm³."""
        return enclosed_volume(self.points, self.triangles)

    @property
    def area(self) -> float:
        """Area in mm²."""
        return float(length(area_vectors(self.points, self.triangles)).sum())


def area_vectors(points: Array, triangles: Array) -> Array:
    """Each triangle's normal, as long as its area."""
    first = points[triangles[:, 0]]
    return cross(points[triangles[:, 1]] - first, points[triangles[:, 2]] - first) / 2


def enclosed_volume(points: Array, triangles: Array) -> float:
    """Signed volume of a closed mesh: negative where it is wound inward."""
    centred = points - points.mean(axis=0)
    return float(dot(centred[triangles[:, 0]], area_vectors(centred, triangles)).sum() / 3)
