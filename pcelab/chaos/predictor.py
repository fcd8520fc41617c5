"""What a surface needs from its mathematics, with statistics by sampling as the default."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd

from pcelab.base.values import Array
from pcelab.chaos.typeset import Equation
from pcelab.inputs.joint import Inputs
from pcelab.reliability.expectation import moments, weighted_blocks


class Predictor(ABC):
    """A cheap stand-in for a model. Points have one column for each random one of `inputs`;
    results have one row for each of `outputs`."""

    inputs: Inputs
    outputs: tuple[str, ...]

    @abstractmethod
    def at_standard(self, u: Array) -> Array:
        """The outputs at points in standard normal space."""

    @abstractmethod
    def at_physical(self, x: Array) -> Array:
        """The outputs at points in physical space."""

    @abstractmethod
    def table(self, output: int) -> pd.DataFrame:
        """The coefficients of one output."""

    @abstractmethod
    def equation(self, output: int) -> Equation:
        """One output, ready to print."""

    def spread(self) -> Array:
        """Rows of means and of standard deviations."""
        return self.shape()[:2]

    def shape(self) -> Array:
        """Rows of means, standard deviations, skewnesses and kurtoses."""
        if not hasattr(self, "_sampled_moments"):
            self._sampled_moments = moments(self.at_standard, len(self.inputs._random))
        return self._sampled_moments

    def sensitivity(self) -> Array:
        """First-order and total shares of the variance, as `[output, input, first or total]`.

        Split y into functions of each subset of the inputs, as if these were independent. A
        subset's share is the covariance of its function with y. Without correlation these are
        Sobol's indices; with it they still sum to 1, but may be negative. Swapping one input
        between a real sample and an independent one isolates the functions that hold it.
        """
        n, mean = len(self.inputs._random), self.spread()[0][:, None]
        sums, variance = np.zeros((len(self.outputs), n, 2)), np.zeros(len(self.outputs))

        def at(scores: Array) -> Array:
            return np.asarray(self.at_standard(self.inputs._decorrelate(scores)) - mean)

        def both(block: Array) -> Array:
            return np.vstack([at(self.inputs._scores(block[:, :n])), at(block[:, n:])])

        for block, weights in weighted_blocks(both, 2 * n, 2**18 if n <= 4 else 2**16):
            real, free = self.inputs._scores(block[:, :n]), block[:, n:]
            y_real, y_free = at(real), at(free)
            variance += y_real**2 @ weights
            for i, own in enumerate(np.eye(n, dtype=bool)):
                sums[:, i, 0] += (y_real * (at(np.where(own, real, free)) - y_free)) @ weights
                sums[:, i, 1] += (y_real * (y_real - at(np.where(own, free, real)))) @ weights
        return np.asarray(sums / np.where(variance > 0, variance, np.nan)[:, None, None])
