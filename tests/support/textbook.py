"""Each Poisson model's m(t) as its source writes it, with parameters for 0 <= t <= 30."""

from numpy import exp, log
from scipy import stats


def _cut_at_0(a, distribution, t):
    return a * (distribution.cdf(t) - distribution.cdf(0)) / distribution.sf(0)


def _linear_content(t, a, b, alpha):
    return a * (1 - exp(-b * t)) * (1 - alpha / b) + a * alpha * t


def _pham_zhang(t, a, b, c, alpha, beta):
    found = (c + a) * (1 - exp(-b * t)) - a * b * (exp(-alpha * t) - exp(-b * t)) / (b - alpha)
    return found / (1 + beta * exp(-b * t))


def _zhang_teng_pham(t, a, b, c, alpha, p=1, beta=0):
    g = ((1 + alpha) * exp(-b * t) / (1 + alpha * exp(-b * t))) ** (c / b * (p - beta))
    return a * (1 - g) / (p - beta)


def _goel_okumoto(t, a, b):
    return a * (1 - exp(-b * t))


def _delayed_s(t, a, b):
    return a * (1 - (1 + b * t) * exp(-b * t))


# Parameters named here grow with the number of defects; the others give the shape.
SCALES = {"pham-zhang": ("a", "c"), "schneidewind": ("alpha",), "constant-rate": ("rate",)}

CURVES = {
    "goel-okumoto": (_goel_okumoto, {"a": 100, "b": 0.1}),
    "delayed-s": (_delayed_s, {"a": 100, "b": 0.15}),
    "inflection-s": (
        lambda t, a, b, beta: _goel_okumoto(t, a, b) / (1 + beta * exp(-b * t)),
        {"a": 100, "b": 0.2, "beta": 6},
    ),
    "musa-okumoto": (lambda t, a, b: a * log(1 + b * t), {"a": 40, "b": 0.3}),
    "duane": (lambda t, theta, beta: (t / theta) ** beta, {"theta": 0.02, "beta": 0.6}),
    "weibull": (
        lambda t, a, shape, scale: a * stats.weibull_min.cdf(t, shape, scale=scale),
        {"a": 100, "shape": 1.5, "scale": 14},
    ),
    "gamma": (
        lambda t, a, shape, rate: a * stats.gamma.cdf(t, shape, scale=1 / rate),
        {"a": 100, "shape": 2.6, "rate": 0.2},
    ),
    "lognormal": (
        lambda t, a, mu, sigma: a * stats.lognorm.cdf(t, sigma, scale=exp(mu)),
        {"a": 100, "mu": 2.3, "sigma": 0.8},
    ),
    "log-logistic": (
        lambda t, a, shape, scale: a * stats.fisk.cdf(t, shape, scale=scale),
        {"a": 100, "shape": 2, "scale": 11},
    ),
    "pareto": (
        lambda t, a, shape, scale: a * stats.lomax.cdf(t, shape, scale=scale),
        {"a": 100, "shape": 1.4, "scale": 7},
    ),
    "truncated-normal": (
        lambda t, a, mu, sigma: _cut_at_0(a, stats.norm(mu, sigma), t),
        {"a": 100, "mu": 9, "sigma": 11},
    ),
    "gumbel-max": (
        lambda t, a, mu, sigma: _cut_at_0(a, stats.gumbel_r(mu, sigma), t),
        {"a": 100, "mu": 7, "sigma": 8},
    ),
    "gumbel-min": (
        lambda t, a, mu, sigma: _cut_at_0(a, stats.gumbel_l(mu, sigma), t),
        {"a": 100, "mu": 15, "sigma": 12},
    ),
    "frechet": (
        lambda t, a, shape, scale: a * stats.invweibull.cdf(t, shape, scale=scale),
        {"a": 100, "shape": 1.2, "scale": 6},
    ),
    "yamada-exponential": (
        lambda t, a, c, beta: a * (1 - exp(-c * (1 - exp(-beta * t)))),
        {"a": 100, "c": 2.5, "beta": 0.09},
    ),
    "yamada-rayleigh": (
        lambda t, a, c, beta: a * (1 - exp(-c * (1 - exp(-beta * t**2 / 2)))),
        {"a": 100, "c": 2, "beta": 0.008},
    ),
    "yamada-imperfect-1": (
        lambda t, a, b, alpha: a * b * (exp(alpha * t) - exp(-b * t)) / (alpha + b),
        {"a": 100, "b": 0.25, "alpha": 0.02},
    ),
    "yamada-imperfect-2": (_linear_content, {"a": 100, "b": 0.25, "alpha": 0.02}),
    "pnz": (
        lambda t, a, b, alpha, beta: _linear_content(t, a, b, alpha) / (1 + beta * exp(-b * t)),
        {"a": 100, "b": 0.4, "alpha": 0.02, "beta": 9},
    ),
    "pham-zhang": (_pham_zhang, {"a": 120, "b": 0.9, "c": 50, "alpha": 0.07, "beta": 12}),
    "zhang-teng-pham": (_zhang_teng_pham, {"a": 100, "b": 0.5, "c": 0.12, "alpha": 8}),
    "schneidewind": (
        lambda t, alpha, beta: _goel_okumoto(t, alpha / beta, beta),
        {"alpha": 10, "beta": 0.1},
    ),
    "constant-rate": (lambda t, rate: rate * t, {"rate": 3}),
    "effort-constant-rate": (lambda t, a, r: _goel_okumoto(t, a, r), {"a": 100, "r": 0.1}),
    "effort-variable-rate": (
        lambda t, a, r_0, r_f: a * (1 - r_f / (r_0 * exp(r_f * t) + r_f - r_0)),
        {"a": 100, "r_0": 0.25, "r_f": 0.06},
    ),
    "effort-falling-rate": (
        lambda t, a, r_0: a * (1 - 1 / (r_0 * t + 1)),
        {"a": 100, "r_0": 0.15},
    ),
}
