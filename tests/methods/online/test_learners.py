import numpy as np
import pytest
from scipy.optimize import minimize
from sklearn.ensemble import HistGradientBoostingRegressor

from gustline.methods.online import mixture, regression
from gustline.methods.online.trees import DEPTH, BoostedTrees
from support.learning import page_for


def filtered(predictors, outcomes, horizon=1, delay=0):
    page, size = page_for(outcomes, horizon, delay), predictors.shape[1]
    entries = np.repeat(np.c_[np.zeros(len(predictors)), predictors][:, None], horizon, axis=1)
    learner = regression.HorizonFilter.start(np.zeros((horizon, size)), np.full(size, 1e4))
    return learner.run(page.enter("x", entries), page.timetable)[1]


def test_the_horizon_filter_is_discounted_least_squares():
    random = np.random.default_rng(0)
    predictors = random.normal(size=(2001, 3))
    outcomes = predictors[:-1] @ [1, -2, 0.5] + random.uniform(-1, 1, 2000)
    roots = np.sqrt(regression.FORGETTING ** np.arange(2000)[::-1])
    expected = np.linalg.lstsq(predictors[:-1] * roots[:, None], outcomes * roots)[0]
    assert filtered(predictors, outcomes)[-1, 0] == pytest.approx(expected, abs=1e-3)


def test_a_wild_outcome_hardly_moves_the_horizon_filter():
    outcomes = np.r_[np.random.default_rng(0).normal(1, 0.1, 300), 1000]
    assert filtered(np.ones((302, 1)), outcomes)[-1, 0, 0] == pytest.approx(1, abs=0.02)


def test_each_horizon_learns_only_once_its_outcome_is_known():
    coefficients = filtered(np.ones((21, 1)), np.ones(20), horizon=3, delay=5)
    assert list((coefficients[..., 0] != 0).argmax(axis=0)) == [6, 7, 8]


def mixed(members, outcomes, regimes=None):
    regimes = np.zeros((len(members), 1), int) if regimes is None else regimes[:, None]
    learner = mixture.Mixture.start(1, np.ones((2, members.shape[1])))
    return learner.run("x", members[:, None].astype("f4"), regimes, page_for(outcomes))


def test_the_mixture_finds_the_constrained_optimum():
    random = np.random.default_rng(0)
    errors = random.normal(size=(6001, 4)) @ [[1, 0.5, 2, 0], [0, 1, 0, 0], [0, 0, 0.3, 0], [0, 0, 0, 2]]
    products = errors[:-1].T * mixture.FORGETTING ** np.arange(6000)[::-1] @ errors[:-1] / 2000
    total = {"type": "eq", "fun": lambda w: w.sum() - 1}
    best = minimize(lambda w: w @ products @ w, np.full(4, 0.25), bounds=[(0, 1)] * 4, constraints=total).x
    assert mixed(errors, np.zeros(6000))[1][-1, 0] == pytest.approx(best, abs=0.02)


def test_an_absent_members_weight_goes_to_the_others():
    forecasts, weights = mixed(np.array([[1, 3, np.nan], [np.nan] * 3]), [2])
    np.testing.assert_allclose(weights[0, 0], [0.5, 0.5, np.nan])
    np.testing.assert_allclose(forecasts[:, 0], [2, np.nan])


def test_regimes_keep_their_own_weights():
    regimes = np.arange(2002) % 2
    members = np.random.default_rng(0).normal(size=(2002, 2)) * np.where(regimes[:, None] == [0, 1], 0.1, 1)
    weights = mixed(members, np.zeros(2001), regimes)[1]
    assert weights[-2:, 0] == pytest.approx(np.eye(2), abs=0.03)


def test_stored_trees_predict_as_scikit_learn_does():
    random = np.random.default_rng(0)
    predictors = random.normal(size=(3000, 5)).round(2).astype("f4")
    target = np.sin(predictors[:, 0]) * predictors[:, 2] + (predictors[:, 4] > 0.5)
    predictors[predictors[:, 4] > 0.5, 4] = np.nan
    predictors[2000:][random.random((1000, 5)) < 0.1] = np.nan
    columns = np.array([0, 2, 4])
    model = HistGradientBoostingRegressor(max_iter=20, max_depth=DEPTH).fit(predictors[:2000, columns], target[:2000])
    stored = BoostedTrees.from_model(model, columns)
    assert stored.predict(predictors) == pytest.approx(model.predict(predictors[:, columns]), abs=1e-5)
