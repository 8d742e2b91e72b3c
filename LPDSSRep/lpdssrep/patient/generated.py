"""A reference of generated people, to try the method on."""

from __future__ import annotations

from dataclasses import replace

from ..cohort.members import Member
from ..correspondence.guided import fit_guided
from ..correspondence.template import make_template
from ..fitting.geometry.solid import solid_of
from ..fitting.pipeline import Progress
from ..io.sources import surface_of
from ..samples.population import LABELS, people
from ..study.entries import Entry
from ..study.options import StudyOptions
from .building import reference_of
from .reference import Reference

SAMPLE_PEOPLE, SEED = 40, 1
# The mean of so many objects is a good enough template, and more would only take time.
AVERAGED = 8


def generated_reference(count: int = SAMPLE_PEOPLE, progress: Progress | None = None) -> Reference:
    """Of both hippocampi at 1 mm, allowing for age, sex and head size. It is made in this process."""
    report, options = progress or (lambda fraction, words: None), StudyOptions(covariates=("age", "sex", "head_size"))
    members: list[Member] = []
    surfaces = []
    for person in people(count, SEED):
        report(0.3 * len(members) / (2 * count), "Generating people")
        labels, affine = person.label_map()
        for side, label in LABELS.items():
            surfaces.append(surface_of(labels, affine, label, None, options.settings))
            members.append(
                Member(f"{person.id} {side} hippocampus", surfaces[-1], "", side, covariates=person.covariates)
            )
    mirror = [member.side == "left" for member in members]
    template = make_template(
        [solid_of(each) for each in surfaces[:AVERAGED]], mirror[:AVERAGED], options.settings, "right"
    )
    entries: list[Entry] = []
    for member, surface, flag in zip(members, surfaces, mirror):
        report(0.4 + 0.6 * len(entries) / len(members), "Fitting generated people")
        entries.append(Entry(member, fit_guided(surface, template, options.settings, flag)))
    return replace(reference_of(entries, template, options), generated=True)
