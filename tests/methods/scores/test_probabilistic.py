import numpy as np
import pytest
import scoringrules
from scipy.stats import norm

from gustline.methods.scores import probabilistic as scores
from gustline.methods.scores.calibration import Outcomes, Tally

RANDOM = np.random.default_rng(0)
PATHS, OBSERVED = RANDOM.standard_normal((30, 6)), RANDOM.standard_normal(6)


def test_ensemble_scores_agree_with_scoringrules():
    crps = scoringrules.crps_ensemble(OBSERVED, PATHS.T, estimator="fair")
    assert scores.crps_of_ensemble(PATHS.T, OBSERVED) == pytest.approx(crps)
    assert scores.energy_score(PATHS, OBSERVED) == pytest.approx(
        scoringrules.es_ensemble(OBSERVED, PATHS, estimator="fair")
    )
    assert scores.variogram_score(PATHS, OBSERVED) == pytest.approx(scoringrules.vs_ensemble(OBSERVED, PATHS, p=0.5))


def test_quantile_scores_agree_with_scoringrules():
    levels = np.arange(1, 100) / 100
    quantiles = np.tile(norm.ppf(levels), (6, 1))
    losses = scoringrules.quantile_score(OBSERVED[:, None], quantiles, levels)
    assert scores.pinball(quantiles, OBSERVED, levels) == pytest.approx(losses)
    exact = scoringrules.crps_normal(OBSERVED, 0, 1)
    assert scores.crps_of_quantiles(quantiles, OBSERVED, levels) == pytest.approx(exact, rel=0.005)


def test_a_tally_worked_by_hand_with_ties_a_gap_and_parts_of_other_levels():
    def outcomes(*observed):
        return Outcomes(np.array(observed), np.array(observed).clip(0), {"all": np.zeros(len(observed), int)})

    tally = Tally()
    models = {"blend": np.array([[0.0, 4], [1, 3]]), "other": np.array([[np.nan, np.nan], [2, 6]])}
    tally.add(models, np.array([0.25, 0.75]), outcomes(-1.0, 5.0))
    tally.add({"blend": np.array([[3.0]])}, np.array([0.25]), outcomes(2.0))
    overall, levels, intervals = (each.set_index("model") for each in tally.means())
    assert overall.sample_size.to_dict() == {"blend": 3, "other": 1}
    assert overall.loc["other", ["pinball", "blend_pinball"]].tolist() == [0.5, 1.25]
    lower = levels[levels.quantile_level == 0.25].loc["blend"]
    assert (lower.below_pct, lower.at_or_below_pct) == pytest.approx((100 / 3, 200 / 3))
    assert intervals.loc["blend", ["nominal_pct", "sample_size", "coverage_pct", "width"]].tolist() == [50, 2, 50, 3]
