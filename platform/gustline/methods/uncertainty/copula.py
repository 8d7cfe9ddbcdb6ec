"""A Gaussian copula over hours and sites (Pinson and others 2009) that no site needs another to draw from.

Each site keeps the normal scores of its outcomes for the same past issues. A draw is a sum of those
paths with normal weights that depend on the issue time alone. It thus has their covariance: between
hours, and between any two sites or variables, though each is drawn apart.
"""

import zlib
from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats, Ints

PATHS = 512
PRIOR_PATHS = 4.0  # how much the assumed correlation counts for: this from hour to hour, and none between sites
PRIOR_CORRELATION = 0.8
WILDEST_SCORE = 3.0


@dataclass
class Copula:
    step_h: int  # between the issues whose paths are kept
    hours: Ints  # [score]: the issue that it belongs to
    horizons: Ints  # [score], from 0
    known: Ints  # [score]
    scores: Floats

    @classmethod
    def start(cls, step_h: int) -> "Copula":
        return cls(step_h, np.empty(0, np.int32), np.empty(0, np.int8), np.empty(0, np.int32), np.empty(0, np.float16))

    def learn(self, scores: Floats, valid: Ints, known: Ints, now: int) -> None:
        """Takes [outcome, horizon] with each outcome's hour and arrival. No draw for before `now` may follow."""
        made_at = valid[:, None] - 1 - np.arange(scores.shape[1])
        outcome, h = np.nonzero((made_at % self.step_h == 0) & ~np.isnan(scores))
        kept = self.hours > now - (PATHS + 1) * self.step_h
        tamed = scores[outcome, h].clip(-WILDEST_SCORE, WILDEST_SCORE)
        news = {"hours": made_at[outcome, h], "horizons": h, "known": known[outcome], "scores": tamed}
        for name, new in news.items():
            old = getattr(self, name)
            setattr(self, name, np.concatenate([old[kept], new.astype(old.dtype)]))

    def draw(self, issue: int, horizon: int, count: int, site_id: str) -> Floats:
        """Standard normal [horizon, scenario]. Asking for more scenarios leaves the first ones as they are."""
        age = issue // self.step_h - self.hours // self.step_h
        usable = (self.known <= issue) & (age < PATHS)
        paths = np.zeros((PATHS, horizon))
        paths[age[usable], self.horizons[usable]] = self.scores[usable]
        seed = issue % 2**32
        shared = np.random.default_rng(seed).standard_normal((count, PATHS))
        own = np.random.default_rng([seed, zlib.crc32(site_id.encode()), 1]).standard_normal((count, horizon))
        lags = np.abs(np.subtract.outer(np.arange(horizon), np.arange(horizon)))
        prior = np.linalg.cholesky(PRIOR_PATHS * PRIOR_CORRELATION**lags)
        return np.asarray((shared @ paths + own @ prior.T) / np.sqrt((paths**2).sum(axis=0) + PRIOR_PATHS)).T
