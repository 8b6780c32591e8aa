"""The low-flow scores from their definitions, one forecast at a time."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
from scipy.stats import norm


def quantile(values, level):
    rank = math.ceil(Fraction(level).limit_denominator(1000) * len(values))
    return np.sort(values)[rank - 1]


def smooth(flow, period):
    shifted = [flow.shift(-offset) for offset in range(-((period - 1) // 2), period // 2 + 1)]
    return (sum(shifted) / period).round(9).dropna()


def calendar_day(day):
    return (2, 28) if (day.month, day.day) == (2, 29) else (day.month, day.day)


def thresholds(flow, smoothed, samples, settings):
    overall = quantile(smoothed, settings.threshold_quantile)
    if settings.threshold == "seasonal":
        return {d: min(overall, quantile(s, settings.day_quantile)) for d, s in samples.items()}
    if settings.threshold == "qmna":
        years = [y for _, y in flow.groupby(flow.index.year) if len(y) >= 365 and y.notna().all()]
        minima = np.array([year.groupby(year.index.month).mean().min() for year in years])
        level = 1 / settings.return_period
        if minima.min() == 0:
            return dict.fromkeys(samples, round(quantile(minima, level), 9))
        logs = np.log(minima)
        return dict.fromkeys(samples, np.exp(norm.ppf(level, logs.mean(), logs.std(ddof=1))))
    return dict.fromkeys(samples, settings.threshold_value or overall)


def verify(flow, ensembles, settings):
    """A row per system, target day and lead."""
    smoothed = smooth(flow, settings.target_period)
    samples = dict(iter(smoothed.groupby([smoothed.index.month, smoothed.index.day])))
    del samples[2, 29]
    threshold = thresholds(flow, smoothed, samples, settings)
    samples = {day: (sample.to_numpy(), sample.index.year) for day, sample in samples.items()}
    observations, rows = smoothed.to_dict(), []
    for issue, lead, members in ensembles:
        target = pd.Timestamp(issue) + pd.Timedelta(days=lead * settings.target_period)
        if target not in observations:
            continue
        observed, limit = observations[target], threshold[calendar_day(target)]
        sample, years = samples[calendar_day(target)]
        climate = sample[years != target.year]
        bounds = quantile(climate, 1 / 3), quantile(climate, 2 / 3)
        for system, values in ("forecast", np.array(members)), ("climatology", climate):
            share = Fraction(int((values < limit).sum()), len(values))
            alert = share >= Fraction(str(settings.alert_criterion))
            if system == "forecast" or settings.reference != "paired":
                event = alert or observed < limit
            errors = values - observed
            rows.append(
                {
                    "system": system,
                    "month": target.month,
                    "year": target.year,
                    "lead": lead,
                    "members": values,
                    "bounds": bounds,
                    "observed": observed,
                    "low": observed < limit,
                    "share": share,
                    "alert": alert,
                    "event": event,
                    "errors": errors,
                    "error": errors.mean(),
                    "squared": (errors**2).mean(),
                    "median_squared": quantile(errors, 0.5) ** 2,
                    "variance": values.var(),
                    "rps": sum(((values <= b).mean() - (observed <= b)) ** 2 for b in bounds) / 2,
                }
            )
    return pd.DataFrame(rows)


def divide(top, bottom):
    return top / bottom if bottom else np.nan


def alert_scores(alert, low):
    a, b, c, d = (int((x & y).sum()) for x in (alert, ~alert) for y in (low, ~low))
    chance = Fraction((a + b) * (a + c), a + b + c + d)
    return {
        "hits": a,
        "false_alarms": b,
        "misses": c,
        "correct_negatives": d,
        "pod": divide(a, a + c),
        "far": divide(b, a + b),
        "bias": divide(a + b, a + c),
        "csi": divide(a, a + b + c),
        "ets": float(divide(a - chance, a + b + c - chance)),
        "rousseau": divide(4 * a * d - (b + c) ** 2, (2 * a + b + c) * (2 * d + b + c)),
    }


def scores(rows):
    result = alert_scores(rows["alert"], rows["low"])
    for suffix, days in ("", rows[rows["event"]]), ("_all_days", rows):
        errors = {
            "mean_error": days["error"].mean(),
            "rmse": np.sqrt(days["squared"].mean()),
            "rmse_median": np.sqrt(days["median_squared"].mean()),
            "spread": np.sqrt(days["variance"].mean()),
        }
        for name, value in errors.items():
            result[name + suffix] = value
            result[f"{name}_pct{suffix}"] = 100 * divide(value, days["observed"].mean())
        result["rps" + suffix] = days["rps"].mean()
    return pd.Series(result)


def skills(monthly, settings):
    forecast, climate = monthly.loc["forecast"], monthly.loc["climatology"]
    rps = settings.reference_rps if settings.reference == "constant" else climate["rps"]
    return pd.DataFrame(
        {
            "rps_skill": 1 - forecast["rps"] / rps,
            "rmse_skill": 1 - forecast["rmse"] / climate["rmse"],
            "ets_skill": (forecast["ets"] - climate["ets"]) / (1 - climate["ets"]),
        }
    ).replace([np.inf, -np.inf], np.nan)


def horizons(monthly, settings):
    forecast, rows = monthly.loc["forecast"].join(skills(monthly, settings)), {}
    for month, leads in forecast.groupby("month"):
        low_days = (leads["hits"] + leads["misses"]).iloc[0]
        passes = {
            "rousseau_leads": leads["rousseau"] > settings.rousseau_limit,
            "rps_leads": leads["rps_skill"] > settings.skill_limit,
        }
        runs = {
            name: [*ok, False].index(False) if low_days else np.nan for name, ok in passes.items()
        }
        useful = min(runs.values())
        there = leads.iloc[useful - 1] if useful > 0 else {"csi": np.nan, "bias": np.nan}
        rows[month] = runs | {
            "hpum_leads": useful,
            "hpum_days": useful * settings.target_period,
            "low_flow_days": low_days,
            "csi": there["csi"],
            "bias": there["bias"],
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("month")
