"""Time by stage, peak memory, and how the cost of a fit grows with triangles, voxels and workers."""

import cProfile
import os
import pstats
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import SimpleITK
from scipy.spatial import ConvexHull
from threadpoolctl import threadpool_limits

import lpdssrep
from lpdssrep.io.images.reader import read_image
from lpdssrep.io.inputs import read_surface
from lpdssrep.io.meshes.writer import write_mesh

REPEATS = 5
SUBJECTS = 130
# Functions that don't call each other, under the stage that they belong to.
STAGES = {
    "reading, clean-up, smoothing": ["read_surface"],
    "own frame and distance field": ["solid_of"],
    "boundary division": ["patches_of", "divide"],
    "CVS": ["central_voronoi_skeleton"],
    "sheet": ["mid_surface"],
    "outline and centre curves": ["layouts_on"],
    "spines, veins and spokes": ["lift", "cut"],
    "evening and curvature condition": ["_skeleton", "crossing_sections", "relaxed_planes"],
    "coverage": ["of"],
    "symmetry and tidiness": ["goodness_of"],
}
# A child's own figure starts at its parent's, so a small process in between starts the fit and reports on it.
PEAK = """import resource, subprocess, sys
subprocess.run([sys.executable, "-c", "import sys, lpdssrep; lpdssrep.fit(sys.argv[1])", sys.argv[1]], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)"""


def cpu_seconds(work):
    """The least of several runs, which is the one least disturbed."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def write_label_map(path, mask):
    SimpleITK.WriteImage(SimpleITK.GetImageFromArray(mask.T), str(path), True)
    return path


def stages(path):
    total = cpu_seconds(lambda: lpdssrep.fit(path))
    profile = cProfile.Profile()
    for _ in range(REPEATS):
        profile.runcall(lpdssrep.fit, path)
    stats = pstats.Stats(profile)
    spent = {name: row[3] for (file, _, name), row in stats.stats.items() if "lpdssrep" in file}
    shares = {stage: sum(spent.get(name, 0) for name in names) / stats.total_tt for stage, names in STAGES.items()}
    print(f"The whole sweep on a hippocampus at 1 mm: {total:.3f} CPU s")
    for stage, share in {**shares, "the rest": 1 - sum(shares.values())}.items():
        print(f"  {stage:34}{1000 * share * total:6.0f} ms{share:6.0%}")


def triangles(folder):
    times = {}
    for count in (10_000, 100_000):
        sphere = np.random.default_rng(0).normal(size=(count, 3))
        sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
        faces = ConvexHull(sphere).simplices
        inward = np.linalg.det(sphere[faces]) < 0
        faces[inward] = faces[inward, ::-1]
        x, y, z = sphere.T
        path = write_mesh(folder / f"{count}.vtk", np.c_[20 * x, 8 * y + 5 * x**2, 4 * z], faces)
        times[len(faces)] = cpu_seconds(lambda path=path: lpdssrep.fit(path))
    (few, quick), (many, slow) = times.items()
    print(f"{few:,} triangles: {quick:.2f} CPU s; {many:,}: {slow:.2f} CPU s, {slow / quick:.1f} times as much")


def large_volume(folder, mask):
    volume = np.zeros((512, 512, 512), dtype=np.uint8)
    volume[tuple(slice(200, 200 + size) for size in mask.shape)] = mask
    path = write_label_map(folder / "large.nii.gz", volume)
    itk, reading = cpu_seconds(lambda: SimpleITK.ReadImage(str(path))), cpu_seconds(lambda: read_image(path, ".nii.gz"))
    surface, whole = cpu_seconds(lambda: read_surface(path)), cpu_seconds(lambda: lpdssrep.fit(path))
    print(f"A small label in 512³ voxels: reading {reading:.2f} CPU s; to a surface {surface:.2f}; fitted {whole:.2f}")
    print(f"  ITK alone, which holds the voxels twice, reads it in {itk:.2f} CPU s")
    return path


def memory(paths):
    if os.name == "nt":
        print("Peak memory is not measured on Windows.")
        return
    for name, path in paths.items():
        peak = float(subprocess.check_output([sys.executable, "-c", PEAK, str(path)]))
        print(f"Peak memory of a process that fits {name}: {peak:.0f} MB")


def workers(folder, mask):
    paths = [str(write_label_map(folder / f"subject{i}.nii.gz", mask)) for i in range(SUBJECTS)]
    times = []
    for jobs in ("1", "2"):
        start = time.perf_counter()
        command = [sys.executable, "-m", "lpdssrep", "fit", *paths, "-o", str(folder / jobs), "--jobs", jobs]
        subprocess.run(command, check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    one, two = times
    print(f"{SUBJECTS} subjects: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f} times as fast")


def main():
    mask = lpdssrep.samples.hippocampus()[0]
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        folder = Path(name)
        small = write_label_map(folder / "small.nii.gz", mask)
        stages(small)
        triangles(folder)
        large = large_volume(folder, mask)
        memory({"the hippocampus": small, "200,000 triangles": folder / "100000.vtk", "the 512³ volume": large})
        workers(folder, mask)


if __name__ == "__main__":
    main()
