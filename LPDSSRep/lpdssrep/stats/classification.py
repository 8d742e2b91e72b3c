"""Cross-validated classification (paper, supplement). Needs scikit-learn."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .catalogue import Catalogue
from .design import Design
from .euclideanization import chart_of, levers_of, scalar_coordinates, vectorized
from .options import StatisticsOptions
from .sample import Sample

FOLDS = 10
NEIGHBOURS = 5
# For subjects at a distance of one from their mean, so that they mean the same for any number of features.
LINEAR_PENALTY = 100.0
RADIAL_PENALTY = 1.0
BASELINE = "majority baseline"
# The kernels take the square of this in memory, and the support vector machines more than that in time.
MOST_CLASSIFIED = 6000


@dataclass(frozen=True)
class Classification:
    """Scores of the held-out predictions of all folds together. The second group counts as positive."""

    method: str
    accuracy: float
    kappa: float
    sensitivity: float
    specificity: float
    folds: int


def classify(
    sample: Sample,
    catalogue: Catalogue,
    design: Design,
    options: StatisticsOptions,
    progress: Callable[[int, int], None],
) -> tuple[Classification, ...]:
    from sklearn.metrics import cohen_kappa_score
    from sklearn.model_selection import StratifiedKFold

    truth = design.second
    folds = int(min(FOLDS, truth.sum(), (~truth).sum()))
    predictions: dict[str, Array] = {}
    splits = StratifiedKFold(folds, shuffle=True, random_state=options.seed).split(truth, truth)
    for done, (train, test) in enumerate(splits):
        values = fold_values(sample, catalogue, design.covariates, train, options)
        for method, predicted in _predictions(values[train], truth[train], values[test]).items():
            predictions.setdefault(method, np.empty_like(truth))[test] = predicted
        progress(done + 1, folds)
    predictions[BASELINE] = np.full_like(truth, truth.mean() > 0.5)
    return tuple(
        Classification(
            method,
            float((predicted == truth).mean()),
            float(cohen_kappa_score(truth, predicted)),
            float(predicted[truth].mean()),
            float((~predicted[~truth]).mean()),
            folds,
        )
        for method, predicted in predictions.items()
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
    model = np.c_[np.ones(len(sample)), covariates - covariates[train].mean(axis=0)]
    fitted = np.tensordot(model, np.tensordot(np.linalg.pinv(model[train]), coordinates[train], axes=1), axes=1)
    residuals = coordinates - fitted
    return vectorized(residuals, residuals[train], levers)


def _predictions(train: Array, labels: Array, test: Array) -> dict[str, Array]:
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
    return {name: model.fit(data[:count], labels).predict(data[count:]) for name, (model, data) in methods.items()}
