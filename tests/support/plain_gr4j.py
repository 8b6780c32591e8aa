"""GR4J as the paper writes it, in double precision. States may be arrays of parallel runs."""

import numpy as np


def s_curves(t, x4):
    u = t / x4
    return min(u, 1) ** 2.5, u**2.5 / 2 if u <= 1 else 1 - (2 - u) ** 2.5 / 2 if u < 2 else 1


def default_state(parameters):
    return 0.3 * parameters[0], 0.5 * parameters[2], [0.0] * 20, [0.0] * 40


def run(precip, pet, parameters, state=None):
    """Daily flows, and the state at the end of each day."""
    x1, x2, x3, x4 = parameters
    uh1, uh2 = np.diff([s_curves(t, x4) for t in range(int(np.ceil(2 * x4)) + 1)], axis=0).T
    s, r, pending1, pending2 = state or default_state(parameters)
    flows, states = [], []
    for p, e in zip(precip, pet, strict=True):
        tau, level = np.tanh(abs(p - e) / x1), s / x1
        gain = np.where(p > e, x1 * (1 - level**2) * tau / (1 + level * tau), 0)
        loss = np.where(p > e, 0, s * (2 - level) * tau / (1 + (1 - level) * tau))
        s = s + gain - loss
        percolation = s * (1 - (1 + (4 * s / (9 * x1)) ** 4) ** -0.25)
        s = s - percolation
        routed = np.maximum(p - e, 0) - gain + percolation
        q9, *pending1 = [w * 0.9 * routed + q for w, q in zip(uh1, [*pending1, 0], strict=False)]
        q1, *pending2 = [w * 0.1 * routed + q for w, q in zip(uh2, [*pending2, 0], strict=False)]
        exchange = x2 * (r / x3) ** 3.5
        r = np.maximum(0, r + q9 + exchange)
        released = r * (1 - (1 + (r / x3) ** 4) ** -0.25)
        r = r - released
        flows.append(released + np.maximum(0, q1 + exchange))
        states.append((s, r, pending1, pending2))
    return np.array(flows), states
