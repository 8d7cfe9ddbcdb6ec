"""The PDF report: the wording filled in with the findings, and typeset."""

from collections.abc import Mapping

from gustline.reports.pdf import typeset
from gustline.reports.tender.findings import Findings
from gustline.reports.tender.plots import Plots
from gustline.reports.tender.tables import SPEED, tables
from gustline.reports.tender.wording import Wording


def report(findings: Findings, wording: Wording, series: str, names: Mapping[str, str]) -> bytes:
    facts, words = _facts(findings, wording, series), wording.words
    figures = Plots(findings, wording).drawn()

    def filled(section: str) -> dict[str, str]:
        return {key: text.format_map(facts) for key, text in words[section].items()}

    left_out = [key for key, applies in _particular_limits(findings).items() if not applies]
    data = {
        "language": wording.language,
        "site": findings.site_id,
        **{section: filled(section) for section in ("text", "captions", "headings", "method", "sources")},
        "cover": [[cell.format_map(facts) for cell in row] for row in words["cover"]],
        "limits": [text for key, text in filled("limits").items() if key not in left_out],
        "headers": words["headers"],
        "tables": tables(findings, wording, series, names),
        "figures": list(figures),
    }
    return typeset("tender", data, figures, dated=findings.summary["finished_at"])


def _facts(findings: Findings, wording: Wording, series: str) -> dict[str, object]:
    summary, number = findings.summary, wording.number
    measured, long_term = findings("campaign_wind", series="measured"), findings("long_term_wind", series="estimate")
    rmse = findings("extension_scores", protocol="blocks", variable=SPEED).set_index("model").rmse
    levels = findings("exceedance_levels", period_years=20).set_index("variable")
    span_h = (measured.valid_at.max() - measured.valid_at.min()).total_seconds() / 3600 + 1
    latitude, longitude = summary["latitude"], summary["longitude"]
    north, east, south, west = wording.words["compass"]
    position = "–"
    if latitude is not None and longitude is not None:
        position = f"{number(abs(latitude), 3)}° {south if latitude < 0 else north}, "
        position += f"{number(abs(longitude), 3)}° {west if longitude < 0 else east}"
    curve = wording.words["curves"]["site" if summary["has_site_curve"] else "tender"]
    return {
        "site": findings.site_id,
        "position": position,
        "node": summary["node"],
        "run": summary["run_id"],
        "version": summary["product_version"],
        "date": wording.day(summary["finished_at"]),
        "model": wording.model(summary["model"]),
        "series": wording.words["series"][series].lower(),
        "height": wording.short(summary["height_m"]),
        "column_height": findings.height,
        "reference_height": wording.short(summary["reference_height_m"]),
        "step": summary["reference_step_h"],
        "lag": abs(summary["lag_h"]),
        "correlation": number(summary["correlation"], 2),
        "curve": curve.format(power=wording.short(summary["rated_kw"] / 1000)),
        "campaign_from": wording.day(measured.valid_at.min()),
        "campaign_to": wording.day(measured.valid_at.max()),
        "campaign_hours": number(len(measured)),
        "overlap_hours": number(findings("reference_nodes", is_chosen=True).sample_size.iloc[0]),
        "campaign_mean": number(measured.wind_speed_ms.mean(), 2),
        "coverage": number(100 * len(measured) / span_h, 1),
        "months": _months_learnt(findings),
        "long_term_from": wording.day(long_term.valid_at.min()),
        "long_term_to": wording.day(long_term.valid_at.max()),
        "years": number(len(long_term) / 8766, 1),
        "not_estimated": number(100 * (long_term.code != "e").mean(), 1),
        **{f"{name}_rmse": number(rmse[name], 2) for name in ("estimate", "regression", "reference")},
        **{f"speed_{level}": number(levels[level][SPEED], 2) for level in ("p50", "p90")},
        **{f"energy_{level}": number(levels[level]["yearly_energy_mwh"]) for level in ("p50", "p90")},
    }


def _months_learnt(findings: Findings) -> int:
    months = findings("wind_cycles", period="validation", series="measured", cycle="yearly")
    return int((months.sample_size >= 120).sum())


def _particular_limits(findings: Findings) -> dict[str, bool]:
    """Which of the limits that not every extension has apply to this one."""
    summary, heights = findings.summary, findings("wind_shear").height_m
    return {
        "months": _months_learnt(findings) < 12,
        "short_record": len(findings("long_term_wind", series="estimate")) < 9.9 * 8766,
        "weak": summary["correlation"] < 0.8,
        "lag": abs(summary["lag_h"]) >= 2,
        "step": summary["reference_step_h"] > 1,
        "unmeasured_height": len(heights) > 0 and (heights - summary["height_m"]).abs().min() > 1,
        "reference_height": summary["reference_height_m"] not in (None, summary["height_m"]),
        "no_direction": findings("extension_scores_by_sector").empty,
        "not_estimated": (findings("long_term_wind", series="estimate").code != "e").mean() >= 0.001,
    }
