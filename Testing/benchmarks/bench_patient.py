"""False alarms, power and noise of the comparisons of one patient. LPDSSREP_DATA names the folder of real data.

An argument names a folder in which the fits are kept for the next run.
"""

import os
import sys
from collections import defaultdict

import numpy as np
import planted_patients as planted
from scipy import stats

import lpdssrep
from lpdssrep import Member, StudyOptions
from lpdssrep.patient.building import reference_of
from lpdssrep.study.entries import Entry

ALPHA, SEED = 0.05, 2026
# A dent is found at its place if a region that tells of loss has its peak within this many mm of the site.
NEAR_MM = 6.0


def reference_from(template, fits, sides):
    """`fits` hold each person's sides in turn."""
    members = [
        Member(str(i), fit, side=sides[i % len(sides)], covariates={"person": i // len(sides)})
        for i, fit in enumerate(fits)
    ]
    return reference_of([Entry(member, member.source) for member in members], template, StudyOptions())


def folds(people, count, size, rounds):
    """The controls, and those who are left out. In each round, everyone is left out once."""
    random = np.random.default_rng(SEED)
    for _ in range(rounds):
        for left_out in np.array_split(random.permutation(people), count):
            yield random.permutation(np.setdiff1d(np.arange(people), left_out))[:size], left_out


def is_at(result, site):
    peaks = (result.region_peak(i) for i, region in enumerate(result.regions) if region.effect < 0 and region.points)
    return any(np.linalg.norm(peak - site) < NEAR_MM for peak in peaks)


def by_volume(volume, controls):
    """The two-sided t test of one volume against the controls'."""
    t = (volume - controls.mean()) / (controls.std(ddof=1) * np.sqrt(1 + 1 / len(controls)))
    return 2 * stats.t.sf(abs(t), len(controls) - 1) <= ALPHA


def tell(title, counts):
    print(f"{title}: " + ", ".join(f"{name} {np.mean(flags):.1%}" for name, flags in counts.items()), flush=True)


def power(cache):
    template, fits, sites = planted.cached(planted.hippocampi, cache)
    for count, size, rounds in ((26, 125, 1), (5, 80, 2), (5, 40, 2)):
        counts = defaultdict(list)
        for controls, left_out in folds(len(sites), count, size, rounds):
            reference = reference_from(template, [fits["healthy"][i] for i in controls], [""])
            volumes = np.array([fits["healthy"][i].volume for i in controls])
            for i in left_out:
                results = {kind: lpdssrep.assess(found[i], reference) for kind, found in fits.items()}
                for kind, result in results.items():
                    counts[kind].append(result.p <= ALPHA)
                counts["dent at its place"].append(is_at(results["dent"], sites[i]))
                counts["eroded, by volume"].append(by_volume(fits["eroded"][i].volume, volumes))
                counts["eroded, by its logarithm"].append(by_volume(np.log(fits["eroded"][i].volume), np.log(volumes)))
        tell(f"130 hippocampi, {size} controls", counts)


def false_alarms(cache):
    for name, (template, fits) in planted.cached(planted.subcortex, cache).items():
        pairs, counts = list(zip(fits["healthy"][::2], fits["healthy"][1::2])), defaultdict(list)
        for controls, left_out in folds(len(pairs), 7, 42, 3):
            reference = reference_from(template, [fit for i in controls for fit in pairs[i]], ["left", "right"])
            for left, right in (pairs[i] for i in left_out):
                result = lpdssrep.assess(left, reference, other_side=right)
                counts["either side"] += [result.p <= ALPHA, lpdssrep.assess(right, reference).p <= ALPHA]
                counts["asymmetry"].append(result.asymmetry.p <= ALPHA)
        tell(f"{name} of 49 people, 42 controls", counts)


def noise(cache):
    for name, results in planted.cached(planted.rescans, cache).items():
        ratios = np.log([[each.value / each.expected for each in result.measures.values()] for result in results])
        wholes = 1.96 * np.sqrt((ratios**2).mean(axis=0))
        print(f"{name}, {len(results)} pairs: volume, length, thickness and width within {np.round(100 * wholes, 1)}%")
        for measure in ("thickness", "width"):
            maps = np.abs([result.maps[f"{measure}_mm"] for result in results])
            print(f"  {measure} at one place within {np.quantile(maps, 0.95):.1f} mm")
        print(f"  with any region: {sum(bool(result.regions) for result in results)}")


if __name__ == "__main__":
    if not os.environ.get("LPDSSREP_DATA"):
        print("Skipped: LPDSSREP_DATA names no folder of real data.")
        sys.exit()
    for measurement in (power, false_alarms, noise):
        measurement(sys.argv[1] if len(sys.argv) > 1 else None)
