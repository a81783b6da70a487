"""Prints the reference values that the tests read: python3 reference.py > reference.txt (needs mpmath)."""

from collections.abc import Callable, Iterable
from itertools import product

from mpmath import mp, mpf

mp.dps = 400


def emit(name: str, f: Callable[..., mpf], points: Iterable[tuple[float, ...]]) -> None:
    for point in points:
        print(name, *(repr(float(x)) for x in point), repr(float(f(*map(mpf, point)))))


def series(ratio: Callable[[int], mpf]) -> mpf:
    """Sums 1 + r(0) + r(0) r(1) + ..., whose terms are positive."""
    total, term, n = mpf(1), mpf(1), 0
    while term > total * mp.eps:
        term *= ratio(n)
        total += term
        n += 1
    return total


def gamma_tails(a: mpf, x: mpf) -> tuple[mpf, mpf]:
    with mp.workdps(60):
        if x > 2 * a + 10:
            upper = mp.gammainc(a, x, regularized=True)
            return mp.log1p(-upper), mp.log(upper)
    with mp.workdps(160):
        lower = a * mp.log(x) - x - mp.loggamma(a + 1) + mp.log(series(lambda n: x / (a + n + 1)))
        return lower, mp.log1p(-mp.exp(lower))


def log_beta(a: mpf, b: mpf) -> mpf:
    return mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)


def log_beta_inc(a: mpf, b: mpf, x: mpf) -> mpf:
    def lower(a: mpf, b: mpf, x: mpf, y: mpf) -> mpf:
        return a * mp.log(x) + b * mp.log(y) - mp.log(a) - log_beta(a, b) + mp.log(series(lambda n: x * (a + b + n) / (a + n + 1)))

    y = 1 - x
    with mp.workdps(60):
        if x < 0.5 and x * b < 50 or y * a > 50 and x < a / (a + b):
            return lower(a, b, x, y)
        return mp.log1p(-mp.exp(lower(b, a, y, x)))


def log_normal_cdf(z: mpf) -> mpf:
    return mp.log(mp.ncdf(z)) if z < 0 else mp.log1p(-mp.ncdf(-z))


SIZES = [1e-300, 1e-9, 0.09, 0.5, 1, 3.7, 9.99, 10.5, 1234.5, 1e9, 1e100]
singles = [(x,) for x in SIZES[1:] + [-0.3, -7.5, -1000.01]]
emit("Lgamma", lambda x: mp.loggamma(x).real, singles + [(5e-324,)])
emit("Digamma", mp.digamma, singles)
with mp.workdps(40):
steps = [(x, h) for x, h in product(SIZES, [-0.4, 1e-12, 0.5, 30, 1e12]) if x + h > 0]
emit("LogGammaRatio", lambda x, h: mp.loggamma(x + h) - mp.loggamma(x), steps)
with mp.workdps(150):
    emit("DigammaDifference", lambda x, h: mp.digamma(x + h) - mp.digamma(x), steps)
emit("LogBeta", log_beta, [(a, b) for a, b in product(SIZES, SIZES) if a < b])
emit("LogChoose", lambda n, k: -mp.log(n + 1) - log_beta(n - k + 1, k + 1), [(5, 2), (60, 30), (1e15, 1), (1e15, 3e14)])
emit("LogPoissonTerm", lambda k, m: k * mp.log(m) - m - mp.loggamma(k + 1), product([0, 3, 10, 1e4, 1e15], [1e-300, 2.5, 10100, 1e15 + 1e7]))
emit(
    "LogBinomialTerm",
    lambda a, b, p: a * mp.log(p) + b * mp.log1p(-p) - mp.log(a + b + 1) - log_beta(a + 1, b + 1),
    product([0, 2.5, 40, 1e12], [1, 3e12], [1e-200, 1e-11, 0.25]),
)

gammas = list(product([1e-12, 0.09, 0.5, 3.7, 30], [1e-300, 1e-5, 0.9, 1.2, 5, 31.5, 200, 1e8]))
gammas += [(a, a + z * a**0.5) for a, z in product([500, 9999, 10001, 1e6], [-20, -9, -1, 0, 0.3, 9, 12])]
tails = {point: gamma_tails(*map(mpf, point)) for point in gammas}
emit("LogGammaP", lambda a, x: tails[float(a), float(x)][0], gammas)
emit("LogGammaQ", lambda a, x: tails[float(a), float(x)][1], gammas)

shapes = [1e-9, 0.09, 0.5, 4, 300]
betas = list(product(shapes, shapes, [1e-200, 1e-4, 0.3, 0.9, 1 - 1e-9]))
betas += [(0.5, 1e12, 1e-12), (7, 1e12, 2e-11), (1e9, 0.5, 1 - 1e-9)]
betas += [(a, 3 * a, 0.25 + z * (3 / 64 / a) ** 0.5) for a, z in product([1e4, 1.2e6, 2e6], [-8, -4, 0, 1, 6])]
emit("LogBetaInc", log_beta_inc, betas)

zs = [(z,) for z in [-1e8, -200, -30.1, -29.9, -5, -0.1, 0, 2, 9, 29.9, 30.1]]
emit("NormalLogCDF", log_normal_cdf, zs)
emit("MillsRatio", lambda z: mp.ncdf(-z) / mp.npdf(z), zs[2:] + [(1e8,)])
emit("Log1mExp", lambda x: mp.log1p(-mp.exp(x)), [(-1e-300,), (-0.5,), (-0.8,), (-700,)])
emit("Softplus", lambda x: mp.log1p(mp.exp(x)), zs[1:])
emit("InvLogit", lambda x: 1 / (1 + mp.exp(-x)), zs[1:])
