"""The priors, corrected by the survey's own wells: by those that record a matter, and by the tests of the others."""

import numpy as np

from audit.diagnosis import plausible
from audit.diagnosis.draws import Z_95, middle, spread
from audit.diagnosis.plant import Plant
from audit.diagnosis.plausible import BURIED_PIPE, KINDS, OPEN, SPRINKLER, Beliefs
from audit.diagnosis.record import Record
from audit.settings.priors import Priors, Span
from audit.verdict.validity import LEAST_SPRINKLER_M

MOST_WELLS = 1000  # more would not move the shares
_PRIOR_WELLS = 100  # what the settings weigh, as a number of wells
_MOST_RECORDED_WELLS = 150  # those who record a matter may not be like those who do not
_ROUNDS = 12
_LEAST_ZEROS = 0.1
_LEAST_PRESSURE_M, _LEAST_THROTTLE_M = 1, 1


def learn(plant: Plant, record: Record, priors: Priors) -> Beliefs:
    shares = priors.shares
    prior = {
        "outlet": _with_the_rest(shares.buried_pipe, shares.sprinkler_or_drip),
        "is_throttled": _with_the_rest(shares.throttled),
        "is_poor_pipe": _with_the_rest(shares.poor_pipe),
        "is_worn_engine": _with_the_rest(shares.worn_engine),
        "wear": _with_the_rest(shares.worn, shares.badly_worn),
    }
    counts = {matter: _PRIOR_WELLS * own for matter, own in prior.items()}
    for matter, kinds in _recorded_kinds(plant, record, priors).items():
        # Where only the wells that have a pressure or a valve record one, they say nothing of the others.
        if len(kinds) and np.mean(kinds == 0) >= _LEAST_ZEROS:
            counts[matter] += np.bincount(kinds, minlength=len(prior[matter])) * min(
                1, _MOST_RECORDED_WELLS / len(kinds)
            )
    pressures_m = record.pressure_m[record.pressure_m >= LEAST_SPRINKLER_M]
    spans = priors.spans.model_copy(
        update={"sprinkler_or_drip_m": learn_span(priors.spans.sprinkler_or_drip_m, pressures_m)}
    )
    start = {matter: own / own.sum() for matter, own in counts.items()}
    beliefs = Beliefs(**start, spans=spans)
    return _fit_to_tests(plant, record, beliefs, counts) if len(plant.flow_m3h) else beliefs


def learn_span(prior: Span, seen: np.ndarray, prior_wells: float = 10) -> Span:
    """The span of the figures seen, drawn towards the prior's where they are few."""
    if not len(seen):
        return prior
    logs, trust = np.log(seen), len(seen) / (len(seen) + prior_wells)
    centre = trust * logs.mean() + (1 - trust) * np.log(middle(prior))
    reach = Z_95 * np.sqrt(trust * logs.var() + (1 - trust) * spread(prior) ** 2)
    return Span(low=np.exp(centre - reach), high=np.exp(centre + reach))


def _with_the_rest(*shares_pct: float) -> np.ndarray:
    return np.array([100 - sum(shares_pct), *shares_pct]) / 100


def _recorded_kinds(plant: Plant, record: Record, priors: Priors) -> dict[str, np.ndarray]:
    outlet = np.select(
        [
            record.is_sprinkler_or_drip | (record.pressure_m >= LEAST_SPRINKLER_M),
            record.is_piped | (record.pressure_m >= _LEAST_PRESSURE_M),
        ],
        [SPRINKLER, BURIED_PIPE],
        OPEN,
    )
    gradient = 100 * plant.pipe_loss_m / (plant.lift_m - record.pressure_m + plausible.PIPE_BEYOND_LIFT_M)
    kinds = {
        "outlet": outlet,
        "is_throttled": plant.throttle_m >= _LEAST_THROTTLE_M,
        "is_poor_pipe": gradient >= priors.spans.poor_pipe_m_per_100m.low,
    }
    is_open = plausible.is_unknown(record)
    return {matter: own[~is_open[matter]].astype(int) for matter, own in kinds.items()}


def _fit_to_tests(plant: Plant, record: Record, beliefs: Beliefs, counts: dict[str, np.ndarray]) -> Beliefs:
    """By expectation and maximisation: each share becomes the mean chance of its kind, given the wells' tests."""
    fits = np.nan_to_num(plausible.weigh_draws(plant, record, beliefs).fit_by_wear)
    for _ in range(_ROUNDS):
        by_wear = fits * plausible.prior_weights(record, beliefs)
        totals = by_wear.sum(axis=2, dtype=float) * beliefs.wear[:, None]
        whole = totals.sum(axis=0) + 1e-300
        chances = np.einsum("k,kwd->wd", beliefs.wear.astype(fits.dtype), by_wear) / whole[:, None]
        seen = {"wear": (totals / whole).sum(axis=1)} | {
            matter: np.bincount(KINDS[matter], chances[is_open].sum(axis=0))
            for matter, is_open in plausible.is_unknown(record).items()
        }
        summed = {matter: counts[matter] + own for matter, own in seen.items()}
        beliefs = beliefs._replace(**{matter: own / own.sum() for matter, own in summed.items()})
    return beliefs
