"""GRP hour by hour, straight from its equations."""

from math import isnan, sqrt, tanh

A, K, ALPHA, BETA = 350, 21 / 4, 2.5, 0.45


def inflows(precip, pet, x1, x2):
    def cumulated(t):
        return t**ALPHA / (t**ALPHA + (x2 - t) ** ALPHA) if t < x2 else 1

    s, effective = A / 2, []
    for p, e in zip(precip, pet, strict=True):
        t, net = tanh(abs(p - e) / A), 0
        if p > e:
            kept = A * (1 - (s / A) ** 2) * t / (1 + s / A * t)
            s, net = s + kept, p - e - kept
        else:
            s -= s * (2 - s / A) * t / (1 + (1 - s / A) * t)
        percolation = s * (1 - (1 + (s / (K * A)) ** 4) ** -0.25)
        s -= percolation
        effective.append(x1 * (net + percolation))
    weights = [cumulated(lag + 1) - cumulated(lag) for lag in range(int(x2) + 1)]
    return [
        sum(weight * effective[hour - lag] for lag, weight in enumerate(weights[: hour + 1]))
        for hour in range(len(effective))
    ]


def forecasts(precip, pet, observed, parameters, horizon):
    """For each hour with a whole horizon ahead, the flows of the hours after it."""
    x1, x2, x3 = parameters
    inflow, r, issued = inflows(precip, pet, x1, x2), 0, []

    def step(r, hour):
        flow = (r + inflow[hour]) ** 2 / (r + inflow[hour] + x3)
        return r + inflow[hour] - flow, flow

    for hour, q in enumerate(observed[:-horizon]):
        (r, one_step), factor = step(r, hour), 1
        if not isnan(q):
            r, factor = (sqrt(q * q + 4 * x3 * q) - q) / 2, (q / one_step) ** BETA if hour else 1
        level, flows = r, []
        for lead in range(1, horizon + 1):
            level, flow = step(level, hour + lead)
            flows.append(flow * factor)
        issued.append(flows)
    return issued
