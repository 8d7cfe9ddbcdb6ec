import numpy as np
import pytest
from scipy.special import ndtri

from gustline.methods.online.engine import Request
from gustline.methods.uncertainty.copula import PATHS, Copula
from gustline.methods.uncertainty.distribution import Distribution
from gustline.methods.uncertainty.network import Examples, QuantileNetwork
from gustline.methods.uncertainty.quantiles import KNOT_SCORES, scores_of, values_at
from gustline_jobs.demo.wind import wandering
from support.learning import page_for


def test_knots_of_a_normal_give_its_quantiles_even_beyond_them():
    knots, scores = 3 + 2 * KNOT_SCORES, ndtri(np.array([0.001, 0.33, 0.999]))
    assert values_at(knots, scores) == pytest.approx(3 + 2 * scores)
    assert scores_of(knots, 3 + 2 * scores) == pytest.approx(scores)


def test_the_network_finds_a_known_spread_and_the_mass_at_zero():
    random = np.random.default_rng(0)
    x = random.uniform(0, 1, (12_000, 1))
    mean, deviation = 0.6 * x, 0.05 + 0.1 * x
    outcomes = (mean + deviation * random.standard_normal(x.shape))[:, 0].clip(0, 1)
    examples = Examples(np.c_[x, np.full(len(x), np.nan)], mean + 0.15 * KNOT_SCORES, np.full(len(x), 0.15))
    found = QuantileNetwork.fit([examples], [1.0], outcomes, 1.0).predict(examples).clip(0, 1)
    truth = (mean + deviation * KNOT_SCORES).clip(0, 1)
    assert np.abs(found - truth).mean() < 0.25 * np.abs(examples.start.clip(0, 1) - truth).mean()
    assert (found[x[:, 0] < 0.02, :5] == 0).all()


@pytest.mark.parametrize("delay", [0, 60])
def test_recalibration_mends_a_bias_and_a_spread_that_differ_with_the_forecast(delay):
    random, count, levels = np.random.default_rng(0), 12_000, (0.1, 0.5, 0.9)
    centre = random.choice([0.25, 0.5], count + 1)
    outcomes = centre + np.where(centre > 0.3, 0.1, 0.04) * (0.3 + random.standard_normal(count + 1))
    raw, groups = centre[:, None, None] + 0.07 * KNOT_SCORES, np.zeros((count + 1, 1), int)
    page, asked = page_for(outcomes[:-1], delay=delay), Request(quantile_levels=levels)
    quantiles, _ = Distribution.start(1, 1, 1.0).run(raw, groups, page, np.arange(count + 1), asked, "a")
    for size in (0.25, 0.5):
        rows = np.flatnonzero(centre == size)[1500:]
        assert (outcomes[rows, None] <= quantiles[rows, 0]).mean(axis=0) == pytest.approx(levels, abs=0.02)


def test_sites_drawn_apart_keep_the_correlation_of_their_errors():
    shared, *own = wandering(np.random.default_rng(0), 0.5, 4, 4000)
    errors = {"a": 0.8 * shared + 0.6 * own[0], "b": 0.8 * shared + 0.6 * own[1], "far": own[2]}
    hours, draws = np.arange(4000), {}
    for site, scores in errors.items():
        copula = Copula.start(7)
        copula.learn(np.repeat(scores[:, None], 2, axis=1), hours, hours, 0)
        draws[site] = copula.draw(4000, 2, 3000, site)
    assert draws["a"].std(axis=1) == pytest.approx(1, abs=0.04)
    pairs = [draws["a"], (draws["a"][0], draws["b"][0]), (draws["a"][0], draws["far"][0])]
    kept = hours[(hours - 1) % 7 == 0][-PATHS:]  # the first hours of the paths that it remembers
    a = errors["a"][kept]
    seen = [np.corrcoef(a, other)[0, 1] for other in (errors["a"][kept + 1], errors["b"][kept], errors["far"][kept])]
    assert [np.corrcoef(*pair)[0, 1] for pair in pairs] == pytest.approx(seen, abs=0.04)
    assert seen == pytest.approx([0.5, 0.64, 0], abs=0.14)  # three standard errors
