"""Learning rates as functions of the step, which counts from 1."""

import math
from pathlib import Path

import numpy as np


def _eased(start, end, progress):
    if progress >= 1:
        return end
    return end + (start - end) * (1 + math.cos(math.pi * progress)) / 2


def constant(lr):
    return lambda now: lr


def cosine(lr, steps, final_lr):
    return lambda now: _eased(lr, final_lr, (now - 1) / steps if steps else 1)


def step(lr, every, factor):
    return lambda now: lr * factor ** ((now - 1) // every)


def warm_up(steps, then):
    def rate(now):
        return then(1) * now / steps if now <= steps else then(now - steps)

    return rate


def one_cycle(lr, steps, rise):
    peak = rise * steps

    def rate(now):
        if now < peak:
            return _eased(lr / 25, lr, (now - 1) / (peak - 1))
        fall = (now - peak) / (steps - peak) if steps > peak else 1
        return _eased(lr, lr / 25e4, fall)

    return rate


def table(name, first_step):
    """Rates that were computed beforehand. The last holds from then on."""
    rates = np.load(Path(__file__).parent / name)
    return lambda now: float(rates[min(now - first_step, len(rates) - 1)])
