"""A few small neural networks that give all the quantiles at once (after Taylor 2000 and Cannon 2011).

They do the work of a quantile forest with a state of some tens of kilobytes, where a forest keeps its whole history.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gustline.methods.arrays import Floats, fill
from gustline.methods.uncertainty.quantiles import KNOTS

HIDDEN = (48, 32)
BATCH = 256
RATE = 0.008
DECAY = 0.5
NOISE = 0.3  # added to the standardised predictors in training, unless told otherwise
LEAK = 0.1  # of the gradient, for a quantile beyond a bound


@dataclass(frozen=True)
class Examples:
    """What to learn from. The outcome lies between two bounds, and may lie on them."""

    predictors: Floats  # [row, predictor], which may have missing values
    start: Floats  # [row, knot]: the guess that the network corrects
    unit: Floats  # [row]: the size of a correction of one


@dataclass(frozen=True)
class QuantileNetwork:
    centre: Floats  # [predictor]
    gain: Floats  # [predictor]; 0 for one that never varied
    layers: tuple[Floats, ...]  # each [member, input and a constant, output]

    @classmethod
    def fit(
        cls,
        views: Sequence[Examples],
        shares: Sequence[float],
        outcomes: Floats,
        upper: float,
        *,
        members: int = 3,
        passes: float = 10,
        noise: float = NOISE,
    ) -> "QuantileNetwork":
        """Minimises the pinball loss by AdamW. Each view shows the same rows, and is drawn for its share of them."""
        random = np.random.default_rng(0)
        predictors, start, unit = (
            np.concatenate(each) for each in zip(*(vars(v).values() for v in views), strict=True)
        )
        centre, gain = _standardisation(predictors)
        inputs = _standardised(predictors, centre, gain)
        # How far the outcome and the bounds lie from the starting guess, [3, row, knot].
        marks = np.stack(np.broadcast_arrays(np.tile(outcomes, len(views)), 0.0, upper))
        marks = ((marks[..., None] - start) / unit[:, None]).astype(np.float32)
        layers = _initial_layers(random, members, inputs.shape[1])
        means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
        jitter = noise * random.standard_normal((8 * BATCH, inputs.shape[1]), np.float32) * (gain > 0)
        steps = 1 + int(passes * len(outcomes)) // BATCH
        for step in range(1, steps + 1):
            rows = random.integers(len(outcomes), size=(members, BATCH))
            rows += len(outcomes) * np.searchsorted(np.cumsum(shares[:-1]), random.random(rows.shape))
            first = random.integers(7 * BATCH)
            signals = _forward(layers, inputs[rows] + jitter[first : first + BATCH])
            rate = RATE * min(step / 20, 1 - step / (steps + 1))
            gradients = _backward(layers, signals, _loss_slope(signals[-1], *marks[:, rows]))
            for layer, gradient, mean, square in zip(layers, gradients, means, squares, strict=True):
                mean += 0.1 * (gradient - mean)
                square += max(0.01, 1 / step) * (gradient**2 - square)
                layer -= rate * (mean / (np.sqrt(square) + 1e-6) + DECAY * layer)
        return cls(centre, gain, tuple(layer.astype(np.float16) for layer in layers))

    def predict(self, examples: Examples) -> Floats:
        """Rising quantiles, [row, knot], not yet clipped to the bounds."""
        # In double precision, so that a row's result does not hang on how many rows come with it.
        inputs = _standardised(examples.predictors, self.centre, self.gain).astype(float)
        corrections = _forward([layer.astype(float) for layer in self.layers], inputs)[-1].mean(axis=0)
        return np.sort(examples.start + examples.unit[:, None] * corrections)


def _standardisation(predictors: Floats) -> tuple[Floats, Floats]:
    columns = np.ma.masked_invalid(predictors.astype(float))
    deviation = columns.std(axis=0).filled(0)
    return columns.mean(axis=0).filled(0), np.where(deviation > 1e-5, 1 / np.maximum(deviation, 1e-5), 0)


def _standardised(predictors: Floats, centre: Floats, gain: Floats) -> Floats:
    return fill((predictors - centre) * gain, 0.0).clip(-5, 5).astype(np.float32)


def _initial_layers(random: np.random.Generator, members: int, inputs: int) -> list[Floats]:
    layers = [
        random.standard_normal((members, before + 1, after), np.float32) / before**0.5
        for before, after in pairwise((inputs, *HIDDEN, len(KNOTS)))
    ]
    layers[-1][:] = 0  # so that learning sets out from the starting guess
    return layers


def _forward(layers: list[Floats], inputs: Floats) -> list[Floats]:
    """The inputs, and each layer's outputs."""
    signals = [inputs]
    for layer in layers:
        output = signals[-1] @ layer[:, :-1]
        output += layer[:, -1:]
        signals.append(output if layer is layers[-1] else np.maximum(output, 0, out=output))
    return signals


def _loss_slope(quantiles: Floats, outcome: Floats, lowest: Floats, highest: Floats) -> Floats:
    """Beyond a bound a quantile is as good as on it (Powell 1986); the leak lets it come back."""
    slope: Floats = (quantiles > outcome) - KNOTS.astype(np.float32)
    beyond = (quantiles < lowest) | (quantiles > highest)
    is_right = quantiles.clip(lowest, highest) == outcome
    return np.asarray(slope * ~is_right * (1 - np.float32(1 - LEAK) * beyond))


def _backward(layers: list[Floats], signals: list[Floats], slope: Floats) -> list[Floats]:
    gradients = []
    for layer, inputs in zip(layers[::-1], signals[-2::-1], strict=True):
        gradients.append(np.concatenate([inputs.mT @ slope, slope.sum(axis=1, keepdims=True)], axis=1))
        if layer is not layers[0]:
            slope = (slope @ layer[:, :-1].mT) * (inputs > 0)
    return gradients[::-1]
