"""The few things that model.py needs and PyTorch does not have."""

import functools
from operator import attrgetter
from pathlib import Path

import numpy as np
import torch
import torch.nn.functional as F
from torch import nn

from replicas import replica


def trained(*shape):
    return nn.Parameter(torch.zeros(shape))


def kept(*shape, dtype=torch.float32):
    """A variable that gets no gradient."""
    return torch.zeros(shape, dtype=dtype)


class Layer(nn.Module):
    """Holds a layer's parameters and buffers."""

    def __init__(self, **variables):
        super().__init__()
        for name, variable in variables.items():
            if isinstance(variable, nn.Parameter):
                self.register_parameter(name, variable)
            else:
                self.register_buffer(name, variable)


def named(model, *names):
    """Some of the model's parameters and buffers, with their names."""
    return [(name, attrgetter(name)(model)) for name in names]


@functools.lru_cache(maxsize=None)
def constant(name):
    values = np.load(Path(__file__).parent / 'constants' / f'{name}.npy')
    tensor = torch.from_numpy(values).to(replica.device)
    return tensor.long() if tensor.dtype == torch.int32 else tensor


def assign(variable, value):
    """It takes effect after the pass, so all reads see the old value."""
    replica.assigned.append((variable, value.detach().clone()))


def log(name, value, reduce='mean', weight=None, once=False):
    """Notes this shard's part of a metric, and how much that counts.

    With `once`, the value is that of the whole batch.
    """
    value = value.detach().float()
    count = int(replica.id == 0) if once else replica.rows
    if count == 0 or value.numel() == 0:
        return
    if weight is not None:
        weight = weight.detach()
        part = torch.where(weight != 0, value * weight, 0.0).sum()
        count = weight.sum()
    elif reduce == 'mean':
        part = value.mean() * count
    else:
        part = getattr(value, reduce)()
    replica.logged.append((name, part, count))


def batch_norm(x, layer, training, momentum, eps):
    """Takes its statistics over the global batch.

    Unlike torch.nn.SyncBatchNorm, it runs on a CPU too, and its running
    variance is the biased one, as in Keras.
    """
    weight, bias = getattr(layer, 'weight', None), getattr(layer, 'bias', None)
    if not training:
        statistics = layer.running_mean, layer.running_var
        return F.batch_norm(x, *statistics, weight, bias, eps=eps)
    others = [0, *range(2, x.dim())]
    shape = [-1] + [1] * (x.dim() - 2)
    count = x.new_full([1], x.numel() // x.shape[1])
    sums = replica.all_reduce(torch.cat([x.sum(others), count]))
    count = sums[-1].detach()
    mean = sums[:-1] / count
    centred = x - mean.view(shape)
    variance = replica.all_reduce(centred.square().sum(others)) / count
    with torch.no_grad():
        layer.running_mean.lerp_(mean, momentum)
        layer.running_var.lerp_(variance, momentum)
    scale = (variance + eps).rsqrt()
    y = centred * (scale if weight is None else scale * weight).view(shape)
    return y if bias is None else y + bias.view(shape)


def shared_dropout(x, rate, training):
    """Dropout with the same mask in every process."""
    if not training:
        return x
    draws = torch.rand(x.shape, generator=replica.shared, device=x.device)
    return x * (draws >= rate) / (1 - rate)


def truncated_normal(uniform):
    """Turns uniform numbers into normal ones within two deviations."""
    inside = 0.9544997361036416
    return 2**0.5 * torch.erfinv((2 * uniform - 1) * inside)


def extreme(x, op, dims, keepdim=False):
    """`amax` or `amin`, also over an empty shard."""
    if x.numel() > 0:
        return getattr(x, op)(dims, keepdim)
    limits = (torch.finfo if x.is_floating_point() else torch.iinfo)(x.dtype)
    return x.sum(dims, keepdim) + (limits.min if op == 'amax' else limits.max)


def cumsum(x, dim, exclusive=False, reverse=False):
    sums = (x.flip(dim) if reverse else x).cumsum(dim)
    if exclusive:
        first = torch.zeros_like(sums.narrow(dim, 0, 1))
        sums = torch.cat([first, sums], dim).narrow(dim, 0, x.shape[dim])
    return sums.flip(dim) if reverse else sums


def gather(x, indices, dim, batch_dims):
    """Picks along `dim`, with indices of its own for each example."""
    picks = indices.shape[batch_dims:]
    between, after = x.shape[batch_dims:dim], x.shape[dim + 1:]
    batch = indices.shape[:batch_dims]
    ones = [[1] * len(between), [1] * len(after)]
    index = indices.reshape(*batch, *ones[0], picks.numel(), *ones[1])
    index = index.expand(*batch, *between, picks.numel(), *after)
    return x.gather(dim, index).reshape(*batch, *between, *picks, *after)


def segment_sum(x, ids, count):
    """Adds up the rows by their ids. Those outside the segments drop out."""
    ids = torch.where((ids >= 0) & (ids < count), ids, count)
    sums = x.new_zeros(count + 1, *x.shape[1:])
    return sums.index_add(0, ids, x)[:count]


def pulled_back(function, x, dy):
    """The gradient for `x`, given that for `function(x)`."""
    return torch.autograd.functional.vjp(function, x, dy, create_graph=True)[1]


class _WithGradient(torch.autograd.Function):
    @staticmethod
    def forward(ctx, value, gradient, *inputs):
        ctx.gradient = gradient
        return value.clone()

    @staticmethod
    def backward(ctx, dy):
        return (None, None, *ctx.gradient(dy))


def with_gradient(value, gradient, *inputs):
    """`value`, whose gradients for `inputs` are the list `gradient(dy)`."""
    return _WithGradient.apply(value.detach(), gradient, *inputs)
