"""A small neural network on NumPy: dense layers with ReLU between them, and Adam."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float32]
_MEAN_DECAY, _SQUARE_DECAY, _EPSILON = 0.9, 0.999, 1e-8


class Network:
    """All parameters lie in one array. Each layer's view of it is its weights, with its biases as a last row."""

    def __init__(self, widths: Sequence[int], generator: np.random.Generator) -> None:
        shapes = [(inputs + 1, outputs) for inputs, outputs in pairwise(widths)]
        ends = np.cumsum([math.prod(shape) for shape in shapes])
        self.parameters: Array = np.zeros(ends[-1], np.float32)
        self._gradient = np.zeros_like(self.parameters)
        self._weights, self._slopes = (
            [part.reshape(shape) for part, shape in zip(np.split(whole, ends[:-1]), shapes, strict=True)]
            for whole in (self.parameters, self._gradient)
        )
        for weights in self._weights:
            weights[:] = generator.uniform(-1, 1, weights.shape) / math.sqrt(len(weights) - 1)

    def layers(self, inputs: Array) -> list[Array]:
        """The values at each layer, from the inputs to the outputs, with a row a sample."""
        layers = [inputs]
        for weights in self._weights:
            values = layers[-1] @ weights[:-1]
            values += weights[-1]
            layers.append(values if weights is self._weights[-1] else np.maximum(values, 0, out=values))
        return layers

    def gradient(self, layers: Sequence[Array], slope: Array) -> Array:
        """Of a loss with the given slope at the outputs. The next call overwrites it."""
        for depth in reversed(range(len(self._weights))):
            np.matmul(layers[depth].T, slope, out=self._slopes[depth][:-1])
            slope.sum(axis=0, out=self._slopes[depth][-1])
            if depth:
                slope = (slope @ self._weights[depth][:-1].T) * (layers[depth] > 0)
        return self._gradient


class Adam:
    """Kingma and Ba (2015). Its two moments are kept as decaying sums, which saves passes over the arrays."""

    def __init__(self, parameters: Array, rate: float) -> None:
        self.parameters, self.rate, self.steps = parameters, rate, 0
        self._sum, self._squares, self._scratch = np.zeros((3, len(parameters)), np.float32)

    def step(self, gradient: Array) -> None:
        self.steps += 1
        self._sum *= _MEAN_DECAY
        self._sum += gradient
        self._squares *= _SQUARE_DECAY
        self._squares += np.square(gradient, out=self._scratch)
        if self.steps % 100 == 0:  # those of dead units would decay into denormal numbers, which are very slow
            self._sum[np.abs(self._sum) < 1e-25] = 0
            self._squares[self._squares < 1e-30] = 0
        to_mean = (1 - _MEAN_DECAY) / (1 - _MEAN_DECAY**self.steps)
        to_root_mean = math.sqrt((1 - _SQUARE_DECAY) / (1 - _SQUARE_DECAY**self.steps))
        change = np.sqrt(self._squares, out=self._scratch)
        change += _EPSILON / to_root_mean
        np.divide(self._sum, change, out=change)
        change *= self.rate * to_mean / to_root_mean
        self.parameters -= change
