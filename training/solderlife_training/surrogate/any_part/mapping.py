"""Fits the kernels of a family's map to its runs, by their likelihood.

Most of a signature follows from how hard the worst joint is loaded. So one large departure sees
only that, and a small one sees every coordinate.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import zip_longest

import numpy as np
import scipy.linalg
from scipy.optimize import minimize

from solderlife.core.series import Floats
from solderlife.life.parts.estimates import log_life
from solderlife.life.parts.guesses import GUESS_ERRORS, size_unknowns
from solderlife.life.parts.quantities import LOAD, coordinates
from solderlife.life.parts.signature_map import (
    CHAMBER,
    Departure,
    Kernel,
    Plane,
    Regression,
    SignatureMap,
)
from solderlife_training.surrogate.any_part.runs import PartRun

#: What the plane, the noise, the two departures and a rate are drawn toward, and how loosely.
_PLANE, _NOISE, _LARGE, _SMALL, _RATE, _FREEDOM = 0.1, 0.03, 2.0, 0.5, 0.1, 1.5
#: A joint with less work than this in a chamber cycle lasts some 50,000 of them. What little load
#: it has is a small difference that no smooth map follows. So such a run may be missed by this
#: share of its distance from there, in the logarithm, and does not count in the map's error.
_HARMLESS_MPA, _SLACK = 0.01, 0.25
#: On so many runs, each size is changed to see how far life moves.
_GUESSED_RUNS, _RIDGE = 250, 3.0


def fit_map(runs: Sequence[PartRun]) -> SignatureMap:
    found = np.array([coordinates(run.part, run.mounting) for run in runs])
    centre, spread = found.mean(axis=0).round(4), np.maximum(found.std(axis=0), 1e-3).round(4)
    scaled = ((found - centre) / spread).round(3)
    chamber = np.array([run.signature[CHAMBER] for run in runs])
    slack = _SLACK * np.maximum(math.log(_HARMLESS_MPA) - chamber, 0)
    columns = zip_longest(*(run.signature for run in runs), fillvalue=np.nan)
    regressions = [regression(scaled, np.array(values), slack) for values in columns]
    fitted = SignatureMap(1, centre.tolist(), spread.tolist(), scaled.tolist(), regressions)
    mattering = np.flatnonzero(slack == slack.min())
    tried = mattering[:: math.ceil(len(mattering) / _GUESSED_RUNS)]
    life = partial(log_life, fitted)
    moves = [size_unknowns(life, runs[n].part, runs[n].mounting, GUESS_ERRORS) for n in tried]
    for key in sorted(set().union(*moves)):
        values = np.array([each.get(key, np.nan) for each in moves])
        fitted.guesses[key] = _plane(scaled[tried][~np.isnan(values)], values[~np.isnan(values)])
    return fitted


def _plane(runs: Floats, values: Floats) -> Plane:
    """By ridge regression. Its error is that at a run which is left out."""
    terms = np.column_stack([np.ones(len(runs)), runs])
    solver = np.linalg.solve(terms.T @ terms + np.diag([1e-3] + [_RIDGE] * runs.shape[1]), terms.T)
    mean, *slopes = fit = solver @ values
    misses = (values - terms @ fit) / (1 - np.einsum("rk,kr->r", terms, solver))
    error = math.sqrt(np.mean(misses**2))
    return Plane(round(float(mean), 4), np.round(slopes, 4).tolist(), round(error, 3))


def regression(runs: Floats, values: Floats, slack: Floats) -> Regression:
    """Through those runs whose value is not NaN. `slack` is further noise in each."""
    known, weights = ~np.isnan(values), np.zeros(len(values))
    mean = round(float(values[known].mean()), 3)
    runs, values, slack = runs[known], values[known] - mean, slack[known]
    kernel = _likeliest(runs, values, slack)
    inverse = np.linalg.inv(kernel(runs, runs) + np.diag(kernel.noise**2 + slack**2))
    weights[known] = inverse @ values
    misses = weights[known] / inverse.diagonal()
    error = np.sqrt(np.mean(misses[slack == slack.min()] ** 2))
    return Regression(mean, kernel, weights.round(6).tolist(), round(float(error), 3))


def _kernel(numbers: Sequence[float]) -> Kernel:
    plane, noise, *rest = numbers
    large, small = rest[: LOAD + 1], rest[LOAD + 1 :]
    return Kernel(plane, [Departure(size, rates) for size, *rates in (large, small)], noise)


def _likeliest(runs: Floats, values: Floats, slack: Floats) -> Kernel:
    usual = np.log([_PLANE, _NOISE, _LARGE, *[_RATE] * LOAD, _SMALL, *[_RATE] * runs.shape[1]])
    plane, same = 1 + runs @ runs.T, np.eye(len(runs))

    def misfit(logs: Floats) -> tuple[float, Floats]:
        """Minus the log of likelihood and prior, and its gradient."""
        kernel = _kernel(np.exp(logs).tolist())
        distances = [departure.distances(runs, runs) for departure in kernel.departures]
        smooth = [departure(runs, runs) for departure in kernel.departures]
        terms = kernel.plane**2 * plane, kernel.noise**2 * same
        factor = scipy.linalg.cho_factor(sum([*terms, *smooth, np.diag(slack**2)]))
        inverse = scipy.linalg.cho_solve(factor, same)
        weights, pull = inverse @ values, (logs - usual) / _FREEDOM
        slope = inverse - np.outer(weights, weights)
        gradient = [np.vdot(slope, term) for term in terms]
        for departure, r, term in zip(kernel.departures, distances, smooth, strict=True):
            x = runs[:, : len(departure.rates)] * departure.rates
            steep = slope * term * (1 + r) / (3 + 3 * r + r**2)
            gradient += [
                np.vdot(slope, term),
                *5 * (x * (steep @ x - steep.sum(1)[:, None] * x)).sum(0),
            ]
        total = (weights @ values + pull @ pull) / 2 + np.log(factor[0].diagonal()).sum()
        return total, gradient + pull / _FREEDOM

    bounds, options = [(-6, 3.5)] * len(usual), {"ftol": 1e-5}
    logs = minimize(misfit, usual, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    return _kernel([float(f"{value:.4g}") for value in np.exp(logs)])
