"""Eqs. 1 to 10 in NumPyro, and a sampler that is compiled once for each shape of survey.

Nearly every choice is passed as data, so that changing one compiles nothing.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax.flatten_util import ravel_pytree
from jax.scipy import special
from numpyro.infer.hmc import hmc
from numpyro.infer.util import constrain_fn, potential_energy

from whalelib import _jax
from whalelib.transect._sizes import size_guide, size_sums
from whalelib.transect._survey import Survey
from whalelib.transect.counts import log_kernel
from whalelib.transect.settings import TransectModel, roughness

Data: TypeAlias = Mapping[str, Any]
#: These trade off against one another, so the sampler learns their whole covariance.
_LINKED = (
    "g0_calm",
    "g0_score",
    "level",
    "logit_mean",
    "size_score",
    "width_raw",
    "correction_score",
    "r_raw",
)


def process_matrix(time: Any, trend: str) -> Any:
    """Takes standard normal scores to the process errors of the survey years, in process SDs."""
    if trend != "markov":
        return np.eye(len(time))
    # The steps of unsurveyed years add up to one normal step for each gap.
    gaps = np.diff(time, prepend=time[0])
    walk = np.tril(np.ones((len(time), len(time)))) * np.sqrt(gaps)
    return walk - walk.mean(axis=0)


def _process_parts(survey: Survey, time: Any, m: TransectModel) -> dict[str, Any]:
    """The process errors, split into what a straight line absorbs and what it leaves.

    The split changes the coordinates in which the sampler moves, and not the model. With scores z
    and a process SD of 1, `on_line @ z` is the errors' own intercept and slope, and `off_line @ z`
    their residuals. `pinned` is each residual's size over the counts' rough error in log N.
    """
    process = process_matrix(time, m.trend)
    design = np.column_stack([np.ones(len(time)), time])
    on_line = np.linalg.pinv(design) @ process
    left, lengths, right = np.linalg.svd(process - design @ on_line)
    noise = np.sqrt(max(m.dispersion) * len(time) / (survey.counts.sum() + 1))
    return {"on_line": on_line @ right.T, "off_line": left * lengths, "pinned": lengths / noise}


def _distance_sums(groups: Any) -> tuple[int, float]:
    """The number of distances and the sum of their squares, which is all a half-normal needs."""
    distances = groups["fitted_distance"].dropna()
    return len(distances), (distances**2).sum()


def prepare(survey: Survey, m: TransectModel, target_accept: float = 0.9) -> dict[str, Any]:
    """The model's data. Distances and sizes come as sums, which are 0 where there are none."""
    time = survey.years - survey.years.mean()
    years, strata = survey.effort.shape[:2]
    is_small = survey.groups["size"] <= m.small_up_to
    small = survey.groups[is_small]
    large = survey.groups[~is_small]
    surveyed = survey.effort.sum(axis=2) > 0
    estimate_spread = m.size_spread is None and len(large) > 0
    data = {
        "target_accept": target_accept,
        "time": time,
        **_process_parts(survey, time, m),
        # 2 L / A, by sea state. The 1 only keeps the logarithm finite where no ship went.
        "coverage": np.where(surveyed[..., None], 2 * survey.effort / survey.area[:, None], 1),
        "surveyed": surveyed,
        "counts": survey.counts,
        "dispersion": np.reshape(m.dispersion, (2, 1, 1)),
        "g0_beta": m._beta(),
        "small_size": small["size"].mean() if len(small) else m.small_size,
        "truncation": m.truncation,
        "g0": m.g0,
        "g0_slope": m.g0_slope,
        # With distances this prior goes unused, but must still be one that can be computed.
        "strip_width": (m.truncation, 1) if _distance_sums(small)[0] else m.strip_width,
        # Recorded sizes replace the informative prior by a vague one about their own mean.
        "large_size": (large["size"].mean(), 2.0) if len(large) else m.large_size,
        "log_abundance": m.log_abundance,
        "abundance_power": m.abundance_power,
        "process_sd": m.process_sd,
        "process_power": m.process_power,
        "small_trend": m.small_trend,
        "distances": _distance_sums(small),
        "sizes": size_sums(large, years, strata),
        "early": survey.years[:, None] <= (m.undercounted_until or -np.inf),
        "size_spread": (estimate_spread, m.size_spread or 0),
    }
    if (guide := size_guide(data["sizes"])) is not None:
        data["size_guide"] = guide
    if m.large_detection == "half-normal":
        data["large_distances"] = _distance_sums(large)
    return {name: np.asarray(value, dtype=np.float32) for name, value in data.items()}


def _normal(name: str, *shape: int) -> Any:
    return numpyro.sample(name, dist.Normal().expand(shape))


def _free(name: str, *shape: int) -> Any:
    return numpyro.sample(name, dist.ImproperUniform(dist.constraints.real, (), shape))


def _uniform(name: str, low: Any, high: Any, *shape: int) -> Any:
    return low + (high - low) * numpyro.sample(name, dist.Uniform().expand(shape))


def _log_total(d: Data) -> tuple[Any, Any]:
    """Log whales in each year, and their trend line (eq. 1 or 2)."""
    level = _uniform("level", *d["log_abundance"])
    slope = _uniform("r_raw", -1, 1)
    sd = numpyro.deterministic("process_sd", _uniform("process_raw", 0, d["process_sd"]))
    # The Jacobians that make the priors flat on a power of N and on a power of the SD.
    flatness = d["abundance_power"] * level + (d["process_power"] - 1) * jnp.log(sd)
    # The sampler moves the line through the years' own log N, and each departure from it in units
    # of how tightly the counts pin it. The plain form diverges when the process SD is large.
    unit = (1 + (sd * d["pinned"]) ** 2) ** -0.5
    z = unit * _free("process_scores", len(d["time"]))
    numpyro.factor("process", flatness + (jnp.log(unit) - z**2 / 2).sum())
    log_n = level + slope * d["time"] + sd * (d["off_line"] * z).sum(axis=1)
    # Taking the errors' own intercept and slope from that line leaves the paper's trend.
    shift, tilt = sd * (d["on_line"] * z).sum(axis=1)
    r = numpyro.deterministic("r", slope - tilt)
    line = numpyro.deterministic("log_trend", level - shift + r * d["time"])
    numpyro.deterministic("abundance", jnp.exp(log_n))
    return log_n, line


def _log_by_class(d: Data, log_n: Any, line: Any) -> Any:
    """Log whales in small and in large groups, by year. The small groups' logit share is normal."""
    mean = 10 * _normal("logit_mean") + d["small_trend"] * _normal("logit_slope") * d["time"]
    spread = numpyro.deterministic("share_sd", _uniform("share_raw", 0, 3))
    logit = mean + spread * _normal("logit_scores", len(d["time"]))
    by_class = log_n + jax.nn.log_sigmoid(jnp.stack([logit, -logit]))
    numpyro.deterministic("small_abundance", jnp.exp(by_class[0]))
    numpyro.deterministic("log_small_trend", line + jax.nn.log_sigmoid(mean))
    return by_class


def _abundance(d: Data) -> Any:
    """Log whales by group class, year and stratum (eqs. 1 to 3)."""
    years, strata = d["surveyed"].shape
    by_class = _log_by_class(d, *_log_total(d))

    # A Dirichlet is gammas over their sum. Sampling their standardised logs avoids a funnel.
    u = numpyro.deterministic("dirichlet", _uniform("dirichlet_raw", 0.5, 30, 2, 1, strata))
    scores = _free("stratum_scores", 2, years, strata)
    log_gamma = jnp.log(u) + scores / jnp.sqrt(u)
    gamma = jnp.exp(log_gamma)
    kernel = (u * log_gamma - gamma).sum()
    # The gamma's own constant, and the Jacobian of the standardising.
    constant = years * (special.gammaln(u) + jnp.log(u) / 2).sum()
    numpyro.factor("gammas", kernel - constant)
    return by_class[..., None] + log_gamma - jnp.log(gamma.sum(axis=-1, keepdims=True))


def _half_normal(d: Data, name: str, raw: Any) -> Any:
    """The effective half-width, in km, of a curve fitted to the distances `d[name]`."""
    # The scale is log-uniform from 1/100 to 5 times the truncation.
    limit = d["truncation"]
    scale = limit / 100 * 500**raw
    n, squares = d[name]
    fitted = scale * jnp.sqrt(jnp.pi / 2) * special.erf(limit / scale / jnp.sqrt(2))
    numpyro.factor(name, -squares / (2 * scale**2) - n * jnp.log(fitted))
    return fitted


def _large_width(d: Data) -> Any:
    """The large groups' effective half-width, in km."""
    if "large_distances" not in d:
        return d["truncation"]
    fitted = _half_normal(d, "large_distances", _uniform("large_width_raw", 0, 1))
    return numpyro.deterministic("large_strip_width", fitted)


def _width(d: Data) -> Any:
    """The small groups' effective half-width, in km: from their distances, or else a prior."""
    raw = _uniform("width_raw", 0, 1)
    fitted = _half_normal(d, "distances", raw)

    # Without distances, `raw` is the quantile of a log-normal that is cut off at the truncation.
    median, sd = d["strip_width"]
    below = special.ndtr(jnp.log(d["truncation"] / median) / sd)
    from_prior = median * jnp.exp(sd * special.ndtri(raw * below))
    return jnp.where(d["distances"][0] > 0, fitted, from_prior)


def _guided(d: Data, free: Any, each_free: Any, spread: Any, correction: Any) -> tuple[Any, Any]:
    """Standard normal scores: one for the typical mean size, and one for each cell's own.

    The sampler moves each as a `free` departure from where a normal likelihood would put it, in
    units of that posterior's SD. This changes the coordinates, and not the model.
    """
    log_mean, precision = d["size_guide"]
    median, sd = d["large_size"]
    gap = log_mean + correction - jnp.log(median)
    units = (1 + spread**2 * precision) ** -0.5
    weight = precision * units**2
    unit = (1 + sd**2 * weight.sum()) ** -0.5
    score = unit**2 * sd * (weight * gap).sum() + unit * free
    scores = spread * weight * (gap - sd * score) + units * each_free
    prior = -(score**2 + (scores**2).sum()) / 2
    numpyro.factor("size_prior", prior + jnp.log(unit) + jnp.log(units).sum())
    return score, scores


def _log_size(d: Data) -> Any:
    """The large groups' log mean size, by year and stratum. Recorded sizes are gamma about it."""
    draw = _free if "size_guide" in d else _normal
    score = draw("size_score")
    # One of the two is 0: the spread is either estimated or given.
    estimated, given = d["size_spread"]
    spread = numpyro.deterministic(
        "size_spread", given + estimated * _uniform("spread_raw", 0, 1.5)
    )
    scores = draw("size_scores", *d["surveyed"].shape)

    # True over recorded mean size in the early years. It is 1 if no year is early.
    log_factor = d["early"].max() * _normal("correction_score")
    numpyro.deterministic("correction", jnp.exp(log_factor))

    if "size_guide" in d:
        score, scores = _guided(d, score, scores, spread, d["early"] * log_factor)
    centre = jnp.log(d["large_size"][0]) + d["large_size"][1] * score
    numpyro.deterministic("large_size", jnp.exp(centre))
    log_size = centre + spread * scores

    shape = jnp.exp(1 + 1.5 * _normal("size_shape"))
    log_rate = jnp.log(shape) - log_size + d["early"] * log_factor
    n, total, total_log = d["sizes"]
    log_likelihood = (
        n * (shape * log_rate - special.gammaln(shape))
        + (shape - 1) * total_log
        - jnp.exp(log_rate) * total
    )
    numpyro.factor("sizes", log_likelihood.sum())
    return log_size


def _g0(d: Data) -> Any:
    """The chance of seeing a group on the line, by Beaufort (Table 2). An SD of 0 fixes it."""
    calm = numpyro.sample("g0_calm", dist.Beta(*d["g0_beta"]))
    slope = d["g0_slope"][0] + d["g0_slope"][1] * _normal("g0_score")
    rough = roughness(d["coverage"].shape[-1])
    return jnp.where(d["g0"][1] > 0, calm, d["g0"][0]) * jnp.exp(-slope * rough)


def model(d: Data) -> None:
    """The joint density. Unsurveyed strata keep their whales, and add nothing to the likelihood."""
    log_whales = _abundance(d)
    log_size = _log_size(d)
    width = numpyro.deterministic("strip_width", _width(d))
    g0 = numpyro.deterministic("g0", _g0(d))

    # Eq. 10 in logs: whales, times strip width over group size, times the sum of 2 L g(0) / A.
    # Adding 0 gives the small groups' term the shape of the large groups'.
    small = jnp.log(width / d["small_size"]) + 0 * log_size
    large = jnp.log(_large_width(d)) - log_size
    width_over_size = jnp.stack([small, large])
    log_mean = log_whales + width_over_size + jnp.log((d["coverage"] * g0).sum(axis=-1))
    numpyro.deterministic("expected", jnp.exp(log_mean) * d["surveyed"])

    log_likelihood = log_kernel(d["counts"], log_mean, d["dispersion"], jnp)  # eq. 4
    numpyro.factor("counts", (log_likelihood * d["surveyed"]).sum())


def _start(d: Data, key: Any) -> tuple[dict[str, Any], Callable[[Data], dict[str, Any]]]:
    """Scattered starting values on the sampler's own scale, and the way back to the named sites.

    The sampler moves two vectors, the linked quantities and the others. NUTS keeps a dozen copies
    of its state, and a state of twenty small arrays is slow both to compile and to run.
    """
    seeded = numpyro.handlers.substitute(model, substitute_fn=_zeros)
    sites = numpyro.handlers.trace(seeded).get_trace(d)
    spread = {
        name: np.full(site["value"].shape, 0.1 if name in ("r_raw", "logit_mean") else 1, "float32")
        for name, site in sites.items()
        if site["type"] == "sample" and not site["is_observed"]
    }
    linked, name_linked = ravel_pytree({name: spread.pop(name) for name in _LINKED})
    others, name_others = ravel_pytree(spread)
    scatter = jax.random.uniform(key, (len(linked) + len(others),), linked.dtype, -1, 1)
    start = {"linked": linked * scatter[: len(linked)], "others": others * scatter[len(linked) :]}
    return start, lambda point: name_linked(point["linked"]) | name_others(point["others"])


def _zeros(site: dict[str, Any]) -> Any:
    return (
        jnp.full(site["fn"].shape(), 0.5)
        if site["type"] == "sample" and not site["is_observed"]
        else None
    )


def _chain(d: Data, seed: Any, warmup: int, draws: int) -> tuple[dict[str, Any], Any]:
    """One chain of NUTS: every site's draws, and which of them diverged."""
    first, second = jax.random.split(jax.random.PRNGKey(seed))
    start, named = _start(d, first)
    # With jit the model is traced once, though the sampler calls it in two places.
    potential = jax.jit(lambda point: potential_energy(model, (d,), {}, named(point)))
    begin, step = hmc(potential, algo="NUTS")
    options = {"target_accept_prob": d["target_accept"], "dense_mass": [("linked",)]}
    state = begin(start, warmup, rng_key=second, **options)

    def constrained(point: Data) -> dict[str, Any]:
        return constrain_fn(model, (d,), {}, named(point), return_deterministic=True)

    def advance(state: Any, _: None) -> tuple[Any, Any]:
        state = step(state)
        return state, (state.z, state.diverging)

    kept = jax.tree.map(
        lambda x: x[warmup:], jax.lax.scan(advance, state, length=warmup + draws)[1]
    )
    # Not vmap: JAX 0.10 miscompiles the batched sum over sea states.
    return jax.lax.map(constrained, kept[0]), kept[1]


_COMPILED: dict[tuple[Any, ...], Any] = {}


def compiled(d: Data, warmup: int, draws: int) -> Any:
    """A function from data of these shapes and a seed to one chain."""
    key = (warmup, draws, *((name, value.shape) for name, value in d.items()))
    if key not in _COMPILED:
        chain = partial(_chain, warmup=warmup, draws=draws)
        _COMPILED[key] = _jax.compiled(chain, d, np.int32(0))
    return _COMPILED[key]
