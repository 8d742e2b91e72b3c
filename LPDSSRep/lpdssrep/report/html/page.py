"""Filling the report's template."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import takewhile
from pathlib import Path

from ...files import replacing, write_text
from ...model.fit import Fit
from ...stats.classification import BASELINE, VOLUME
from ...stats.outliers import OUTLIER_SCORE
from ...study.result import StudyData
from ..figures.canvas import GROUP_COLOURS, svg_address
from ..figures.gallery import Picture, pictures_of
from ..figures.profiles import EFFECT_STYLES
from ..figures.thumbnails import Thumbnails
from ..meshes import for_contrast
from ..pages import page_template
from ..words import paper as wording
from ..words.answer import ONLY_AGAINST_THE_REST, SELECTION_CAUTION, answer, question_text, region_sentence, region_text
from ..words.methods import methods_paragraph
from ..words.neighbours import regions_of
from ..words.places import amount_text

# The rest are in partial.csv.
MOST_REGIONS, MOST_ROWS = 10, 300
STATUS_ORDER = ("failed", "rejected", "check", "excluded", "good")


def write_report(result: StudyData, fits: Mapping[str, Fit], path: Path, figures: Path) -> list[Path]:
    """The page, and its main figures as files in the folder `figures`."""
    pictures, written = pictures_of(result), []
    for name, picture in pictures.items():
        for suffix, content in (("svg", picture.svg), ("png", picture.png)) if picture.png else ():
            written.append(figures / f"{name}.{suffix}")
            with replacing(written[-1]) as scratch:
                scratch.write_bytes(content)
    return [*written, write_text(path, report_html(result, fits, pictures))]


def report_html(result: StudyData, fits: Mapping[str, Fit], pictures: Mapping[str, Picture]) -> str:
    clusters, (opening, closing) = regions_of(result.findings), _round_the_regions(result)
    return page_template(Path(__file__).with_name("report.html.j2"), amount=amount_text).render(
        result=result,
        options=result.options,
        title=question_text(result),
        opening=opening,
        closing=closing,
        paper_answer=wording.paper_answer(result),
        methods=methods_paragraph(result),
        counts={arm: sum(subject.arm == arm for subject in result.included) for arm in result.arms},
        figures={name: svg_address(picture.svg) for name, picture in pictures.items()},
        maps={effect.name: for_contrast("map", index) for index, effect in enumerate(result.effects)},
        regions=[(region_text(result, region), region) for region in result.regions],
        only_against_the_rest=ONLY_AGAINST_THE_REST,
        selection_caution=SELECTION_CAUTION,
        most_profiles=len(EFFECT_STYLES),
        clusters=[(wording.region_text(result, cluster), cluster) for cluster in clusters[:MOST_REGIONS]],
        more_clusters=len(clusters[MOST_REGIONS:]),
        rows=result.findings[:MOST_ROWS] or sorted((r for r in result.partial if r.nodes), key=lambda r: r.p)[:10],
        subjects=sorted(result.subjects, key=lambda s: (STATUS_ORDER.index(s.status), -(s.outlier_score or 0))),
        thumbnails=Thumbnails(result, fits),
        colours=GROUP_COLOURS,
        baseline=BASELINE,
        to_beat=VOLUME,
        outlier_score=OUTLIER_SCORE,
    )


def _round_the_regions(result: StudyData) -> tuple[list[str], list[str]]:
    """The answer's sentences before the regions, which the page has as a table, and those after them."""
    sentences = answer(result)
    told = {region_sentence(result, region) for region in result.regions}
    opening = list(takewhile(lambda sentence: sentence not in told, sentences))
    rest = [sentence for sentence in sentences[len(opening) :] if sentence not in {*told, SELECTION_CAUTION}]
    return opening, [sentence for sentence in rest if not sentence.startswith("The table of regions")]
