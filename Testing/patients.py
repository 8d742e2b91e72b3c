"""One small generated reference for all tests, and patients for it."""

from functools import cache

from lpdssrep import Member, samples
from lpdssrep.patient import generated_reference

# The fewest whose least p is below 5%.
PEOPLE = 20
LABELS = {"left": 17, "right": 53}
cached_reference = cache(lambda: generated_reference(PEOPLE))


def patient(side="left", *, dent=0.0, place="head", dented="left", **changes):
    """The same person every time, within the reference's ages."""
    person = samples.people(1, 12, atrophy=dent, side=dented, place=place)[0]
    given = {"id": "patient", "source": person.label_map(), "label": LABELS[side], "covariates": person.covariates}
    return Member(**{**given, **changes}), person.atrophy
