"""Cross-validated classification (paper, supplement). Needs scikit-learn."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import TINY, Array
from .catalogue import Catalogue
from .design import Design
from .euclideanization import chart_of, levers_of, scalar_coordinates, vectorized
from .intervals import area_under_curve, wilson_interval
from .measures.shapes import Shapes
from .options import StatisticsOptions
from .sample import Sample

FOLDS = 10
NEIGHBOURS = 5
# For subjects at a distance of one from their mean, so that they mean the same for any number of features.
LINEAR_PENALTY = 100.0
RADIAL_PENALTY = 1.0
RIDGE_PENALTIES = np.geomspace(1e-2, 1e2, 9)
RIDGE, VOLUME, BASELINE = "ridge on aligned tips", "volume alone", "majority baseline"
# The kernels take the square of this in memory, and the support vector machines more than that in time.
MOST_CLASSIFIED = 6000


@dataclass(frozen=True)
class Classification:
    """Scores of the held-out predictions of all folds together, one for each person. The second group is positive.

    The 95% intervals, Wilson's and DeLong's, allow for the number of people, not for other ways of dealing the folds.
    """

    method: str
    accuracy: float
    kappa: float
    sensitivity: float
    specificity: float
    folds: int
    auc: float | None = None
    auc_low: float | None = None
    auc_high: float | None = None
    accuracy_low: float | None = None
    accuracy_high: float | None = None


def classify(
    sample: Sample,
    catalogue: Catalogue,
    shapes: Shapes,
    design: Design,
    people: Array,
    options: StatisticsOptions,
    progress: Callable[[int, int], None],
) -> tuple[Classification, ...]:
    """`people` (rows,) are numbered from 0. A person's rows share a fold, and their mean score decides."""
    from sklearn.model_selection import StratifiedKFold

    rows = np.bincount(people)
    truth = np.bincount(people, design.second) / rows > 0.5
    folds = int(min(FOLDS, truth.sum(), (~truth).sum()))
    scores: dict[str, Array] = {}
    splits = StratifiedKFold(folds, shuffle=True, random_state=options.seed).split(truth, truth)
    for done, (_, held_out) in enumerate(splits):
        test = np.isin(people, held_out)
        train, labels = np.flatnonzero(~test), design.second[~test]
        values = fold_values(sample, catalogue, design.covariates, train, options)
        tips, volumes = (
            _adjusted(v.reshape(len(v), -1), design.covariates, train) for v in (shapes.points, np.log(shapes.volumes))
        )
        found = _scores(values[train], labels, values[test]) | {
            RIDGE: _ridge_scores(tips, labels, people, test, 2 * truth.mean() - 1),
            VOLUME: _ridge_scores(volumes, labels, people, test, 2 * truth.mean() - 1),
        }
        for method, own in found.items():
            scores.setdefault(method, np.empty(len(people)))[test] = own
        progress(done + 1, folds)
    scores[BASELINE] = np.full(len(people), 1.0 if truth.mean() > 0.5 else -1.0)
    return tuple(_scored(method, np.bincount(people, own) / rows, truth, folds) for method, own in scores.items())


def _scored(method: str, scores: Array, truth: Array, folds: int) -> Classification:
    predicted = scores > 0
    accuracy = float((predicted == truth).mean())
    chance = predicted.mean() * truth.mean() + (1 - predicted.mean()) * (1 - truth.mean())
    return Classification(
        method,
        accuracy,
        float((accuracy - chance) / (1 - chance)),
        float(predicted[truth].mean()),
        float((~predicted[~truth]).mean()),
        folds,
        *area_under_curve(scores, truth),
        *wilson_interval(accuracy, len(truth)),
    )


def fold_values(
    sample: Sample, catalogue: Catalogue, covariates: Array, train: Array, options: StatisticsOptions
) -> Array:
    """All subjects as vectors, with means, covariate effects and scalings learned from the rows `train` alone."""
    training = sample.subset(train)
    coordinates = chart_of(training, catalogue, options.euclideanization).coordinates(sample)
    levers = levers_of(training, catalogue)
    if options.analysis == "shape":
        coordinates = np.concatenate([coordinates, scalar_coordinates(np.log(sample.sizes))], axis=1)
        levers = np.r_[levers, training.sizes.mean()]
    residuals = _adjusted(coordinates, covariates, train)
    return vectorized(residuals, residuals[train], levers)


def _adjusted(values: Array, covariates: Array, train: Array) -> Array:
    model = np.c_[np.ones(len(values)), covariates - covariates[train].mean(axis=0)]
    return values - np.tensordot(model, np.tensordot(np.linalg.pinv(model[train]), values[train], axes=1), axes=1)


def _ridge_scores(values: Array, labels: Array, people: Array, test: Array, balance: float) -> Array:
    """The penalty is chosen by leaving out one training person at a time, so it is given each person's mean."""
    from sklearn.linear_model import RidgeCV

    index = np.unique(people[~test], return_inverse=True)[1]
    means = np.zeros((index.max() + 1, 1 + values.shape[1]))
    np.add.at(means, index, np.c_[np.where(labels, 1.0, -1.0), values[~test]] / np.bincount(index)[index, None])
    scale = max((means[:, 1:] ** 2).sum(axis=1).mean(), TINY**0.5)
    predicted = RidgeCV(alphas=RIDGE_PENALTIES * scale).fit(means[:, 1:], means[:, 0]).predict(values[test])
    # A fold that holds out more of one group trains on less of it. Pooled, such intercepts would rank people backwards.
    return predicted - means[:, 0].mean() + balance


def _scores(train: Array, labels: Array, test: Array) -> dict[str, Array]:
    """The paper's four classifiers. A score above 0 names the second group."""
    from sklearn.naive_bayes import GaussianNB
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.svm import SVC

    if not train.size:
        # All subjects of this fold are one shape, so there is nothing to learn from.
        train, test = np.arange(len(train), dtype=float)[:, None], np.zeros((len(test), 1))
    # One matrix product serves three classifiers, and is many times faster than their own loops.
    count, both = len(train), np.r_[train, test] / np.sqrt((train**2).sum(axis=1).mean())
    products, norms = both @ both[:count].T, (both**2).sum(axis=1)
    squares = np.maximum(norms[:, None] + norms[:count] - 2 * products, 0)
    # An odd number of neighbours can't tie, and the smaller group must be able to win.
    neighbours = int(min(NEIGHBOURS, 2 * min(labels.sum(), (~labels).sum()) - 1))
    methods = {
        "KNN": (KNeighborsClassifier(neighbours, metric="precomputed"), np.sqrt(squares)),
        "linear SVM": (SVC(C=LINEAR_PENALTY, kernel="precomputed"), products),
        "radial SVM": (SVC(C=RADIAL_PENALTY, kernel="precomputed"), np.exp(-squares)),
        "naive Bayes": (GaussianNB(), both),
    }
    return {name: _decisions(model.fit(data[:count], labels), data[count:]) for name, (model, data) in methods.items()}


def _decisions(model: Any, data: Array) -> Array:
    if hasattr(model, "decision_function"):
        return model.decision_function(data)
    # Naive Bayes is always all but certain, and only its logarithms still rank the subjects.
    chances = model.predict_log_proba(data) if hasattr(model, "predict_log_proba") else model.predict_proba(data)
    return chances[:, 1] - chances[:, 0]
