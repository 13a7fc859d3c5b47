"""Writes balloon.csv: the Balloon-Windkessel model, solved by SciPy for the drives of balloon_test.go.

All four equations are integrated together by solve_ivp's DOP853, at tolerances of 1e-12, and anew over each
stretch in which the drive is constant. Each case starts at the steady state of `start`, which is found by
integrating for 300 s. Run it in this folder.
"""

import numpy as np
from scipy.integrate import solve_ivp

RHO, ALPHA, V0, GAMMA, KAPPA, TAU = 0.34, 0.32, 0.02, 0.41, 0.65, 0.98
SECONDS, TR = 30, 0.72


def slopes(_, y, z):
    s, f, v, q = y
    out = v ** (1 / ALPHA)
    return [
        z - KAPPA * s - GAMMA * (f - 1),
        s,
        (f - out) / TAU,
        (f * (1 - (1 - RHO) ** (1 / f)) / RHO - q * out / v) / TAU,
    ]


def solve(y, z, begin, end):
    return solve_ivp(
        slopes, (begin, end), y, args=(z,), method="DOP853", rtol=1e-12, atol=1e-12, dense_output=True, first_step=1e-3
    )


def bold(start, width, drive):
    y, times, signal = solve([0, 1, 1, 1], start, 0, 300).y[:, -1], TR * np.arange(1, int(SECONDS / TR) + 1), []
    for i in range(round(SECONDS / width)):
        stretch = solve(y, drive(i), i * width, (i + 1) * width)
        for t in times[(times > i * width) & (times <= (i + 1) * width)]:
            _, _, v, q = stretch.sol(t)
            signal.append(V0 * (7 * RHO * (1 - q) + 2 * (1 - q / v) + (2 * RHO - 0.2) * (1 - v)))
        y = stretch.y[:, -1]
    return signal


cases = {
    "rest": bold(0.1, 0.025, lambda i: 0.1 + 0.3 * np.sin(i * i)),
    "stimulus": bold(0.1, 1, lambda i: 2.5 if 3 <= i < 13 else 0.1),
    "runaway": bold(0, 1, lambda i: 400),
}
np.savetxt(
    "balloon.csv", np.transpose(list(cases.values())), fmt="%.10e", delimiter=",", header=",".join(cases), comments=""
)
