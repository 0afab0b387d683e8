"""Computes the cases of src/devices/cases.testing.ts, and their gradients, in float64.

Usage: python3 tooling/pytorch/ops.py > src/devices/cases.pytorch.json

Both sides draw the inputs, and then a weight for each result, from the same hash. The gradients are those of the
weighted sum of all float results. Up to 40 elements of each output are kept.
"""

import json
import math

import torch
import torch.nn.functional as F

INF, NAN = math.inf, math.nan


def hash_words(*words):
    state = 0
    for word in words:
        state = ((state ^ word) + 0x9E3779B9) % 2**32
        for shift, factor in ((16, 0x7FEB352D), (15, 0x846CA68B), (16, 1)):
            state = (state ^ state >> shift) * factor % 2**32
    return state


def whole(x, scale=9):
    return (x * scale).long()


def channels_first(x):
    return x.permute(0, 3, 1, 2)


def channels_last(x):
    return x.permute(0, 2, 3, 1)


def pad_same(x, window, stride, value=0):
    """As TensorFlow pads [batch, channel, y, x]: an odd pixel goes to the end."""
    pads = []
    for length, reach, step in reversed(list(zip(x.shape[2:], window, stride))):
        total = max(0, (math.ceil(length / step) - 1) * step + reach - length)
        pads += [total // 2, total - total // 2]
    return F.pad(x, pads, value=value)


def conv(x, w, stride=(1, 1), same=False, dilation=1, depthwise=False):
    window = [(taps - 1) * dilation + 1 for taps in w.shape[:2]]
    image = pad_same(channels_first(x), window, stride) if same else channels_first(x)
    weights = (w.flatten(2).unsqueeze(2) if depthwise else w).permute(3, 2, 0, 1)
    return channels_last(F.conv2d(image, weights, None, stride, 0, dilation, x.shape[3] if depthwise else 1))


def max_pool(x, window, stride, same=False):
    image = pad_same(channels_first(x), window, (stride, stride), -INF) if same else channels_first(x)
    return channels_last(F.max_pool2d(image, window, stride))


def on_images(function, x, *args, **options):
    return channels_last(function(channels_first(x), *args, **options))


def running(op, x, axis, exclusive=False, reverse=False):
    """torch.cumsum or torch.cumprod, with the options of TensorFlow."""
    x = x.flip(axis) if reverse else x
    if exclusive:
        identity = torch.full_like(x.narrow(axis, 0, 1), float(op is torch.cumprod))
        x = torch.cat([identity, x.narrow(axis, 0, x.shape[axis] - 1)], axis)
    return op(x, axis).flip(axis) if reverse else op(x, axis)


def comparisons(a, b):
    p, q = a < b, a > 0
    tests = [op(whole(a, 3), whole(b, 3)) for op in (torch.eq, torch.ne, torch.lt, torch.le, torch.gt, torch.ge)]
    return tests + [p & q, p | q, ~p, p.all(1), p.any(0), p.sum(), torch.where(p, a, b)]


def integers(x, y):
    a, b = whole(x, 50), whole(y) * 2 + 1
    floor = torch.div(a, b, rounding_mode='floor')
    return [a + b, a * b, floor, a % b, a.abs(), a.maximum(b), a.max(), a.min(), a.bool()]


def not_finite(_):
    x = torch.tensor([NAN, INF, -INF, 0, -1, 100, -100, 1e-30], dtype=torch.float64)
    tests = [x.isnan(), x.isinf(), x.isfinite()]
    return tests + [x.exp().float(), x.log(), x.relu(), x.tanh(), x.sigmoid(), x.maximum(torch.zeros_like(x))]


def halves(x):
    odd = torch.tensor([NAN, INF, -65520, 65519, 2049, 2051, 2**-25, 3 * 2**-25]).repeat(8)
    rounded = [each.float().half().double() for each in (x, x * 2**-17, odd)]
    return rounded + [(each * 2**24).long() for each in rounded[:2]]


def gelus(x):
    return [F.gelu(x), F.gelu(x, approximate='tanh')]


def gelu_slopes(x):
    return [torch.autograd.grad((y * x).sum(), x, create_graph=True)[0] for y in gelus(x)]


def large_tables(wide, odd, rows):
    def squares(count, limit):
        return torch.tensor([(at * at + 5 * at) % limit for at in range(count)])

    ids = squares(257, 139)
    integers, floats = [x.new_zeros(139).index_add(0, ids, x) for x in (whole(rows, 99), rows)]
    return [wide[squares(301, 131)], odd[squares(128, 130)], integers[3:132], floats]


def by_coordinates(x, rows):
    places = (torch.tensor([1, 2, 1]), torch.tensor([0, 2, 0]))
    return [x[[2, 0, 2], [1, 3, 1]], torch.zeros_like(x).index_put(places, rows, accumulate=True)]


def pixel_moves(x):
    # PyTorch keeps the channel outside the block, and TensorFlow inside it.
    shuffled = on_images(F.pixel_shuffle, x.unflatten(3, (4, 2)).transpose(3, 4).flatten(3), 2)
    return [shuffled, x.flip(2), x.flip([0, 3]), on_images(F.pad, x, (0, 1, 2, 1), mode='reflect')]


UNARY = (torch.neg, torch.abs, torch.square, torch.sign, torch.floor, torch.ceil, torch.round, torch.exp, torch.expm1,
         torch.sin, torch.cos, torch.erf, torch.tanh)
ACTIVATIONS = (torch.sigmoid, F.softplus, F.relu, F.relu6, lambda x: F.leaky_relu(x, 0.2), F.elu, F.selu,
               lambda x: (x > 0).double())
POSITIVE = (torch.sqrt, torch.rsqrt, torch.reciprocal, torch.log, torch.log1p)
FORWARD_ONLY = {'bytes as floats', 'comparisons and logic', 'integer arithmetic', 'numbers that are not finite', 'positions',
                'rounding to float16'}

CASES = {
    'unary ops': ([(3, 7)], lambda x: [op(x * 3) for op in UNARY]),
    'activations': ([(5, 3)], lambda x: [op(x * 8) for op in ACTIVATIONS]),
    'GELU': ([(3, 13), (1,)], lambda x, one: [y for each in (x * 4, x * 40, one) for y in gelus(each)]),
    'GELU in layers': ([(3, 5)], lambda x: gelus(x * 3)),
    'the slope of GELU': ([(37,)], lambda x: gelu_slopes(x * 4)),
    'ops of positive numbers': ([(9,)], lambda x: [op(x.abs() + 0.01) for op in POSITIVE]),
    'binary ops that broadcast': ([(3, 1, 5), (4, 1)], lambda a, b: [
        a + b, a - b, a * b, a.maximum(b), a.minimum(b), (a - b) ** 2, a / (b.abs() + 1)]),
    'powers': ([(2, 5), (5,)], lambda a, b: [a**2, a**3, a.abs()**0.5, a.abs()**b, a**5, a.clamp(-0.3, 0.4)]),
    'comparisons and logic': ([(6, 1), (5,)], comparisons),
    'integer arithmetic': ([(11,), (11,)], integers),
    'numbers that are not finite': ([(8,)], not_finite),
    'reductions': ([(3, 9, 5)], lambda x: [
        x.sum(), x.sum(1), x.sum([0, 2]), x.mean([1, 2]), x.amax(-1), x.amin(0), x.mean(0)]),
    'long reductions': ([(1301, 6), (1029, 8)], lambda a, b: [a.sum(0), a.mean(), a.max(), b.sum(0), b.T.sum(1)]),
    'reductions of size 1': ([(1, 1)], lambda x: [x.sum(), x.amax(1), x.mean(0)]),
    'positions': ([(5, 7, 3)], lambda x: [x.argmax(1), x.argmin(-1), whole(x, 2).argmax(0), F.one_hot(x.argmax(0), 6)]),
    'cumulative sums': ([(3, 7, 2)], lambda x: [
        running(torch.cumsum, x, *options) for options in ((1,), (0, True), (1, True, True), (2, False, True))]),
    'rounding to float16': ([(64,)], halves),
    'softmax': ([(5, 11)], lambda x: [(x * 30).softmax(1), x.log_softmax(1), x.logsumexp(0)]),
    'transposes': ([(3, 4, 1, 5)], lambda x: [x.permute(3, 2, 1, 0), x.permute(1, 0, 3, 2).reshape(6, 10).T]),
    'slices': ([(5, 6, 3)], lambda x: [x[1:4], x[1:3, 2:5, 1:3], *x.split([1, 5], 1), *x.unbind(2)]),
    'joins': ([(3, 2), (3, 5)], lambda a, b: [
        torch.cat([a, b, a], 1), torch.stack([a, -a], 1), torch.cat([b] * 11), a + a + a]),
    'pads and tiles': ([(3, 5)], lambda x: [F.pad(x, (0, 3, 1, 2), value=7), x.repeat(2, 3), x.unsqueeze(1)]),
    'gathers': ([(7, 5)], lambda x: [
        x[[6, 0, 6, 3]], x[:, [4, 4, 1]], x.new_zeros(4, 5).index_add(0, torch.tensor([0, 2, 2, 1, 0, 2, 0]), x)]),
    'gathers in a batch': ([(2, 3, 4, 5)], lambda x: [
        torch.stack([x[0][:, [3, 3, 0]], x[1][:, [1, 2, 1]]]),
        x.take_along_dim(torch.tensor([4, 0, 1, 1, 2, 3]).reshape(2, 3, 1, 1), 3)]),
    'gathers from large tables': ([(131, 8), (130, 3), (257,)], large_tables),
    'matmul': ([(13, 7), (7, 10)], lambda a, b: (a @ b + b[:1]).relu()),
    'matmul of transposes': ([(7, 9), (6, 7)], lambda a, b: a.T @ b.T),
    'matmul of few columns': ([(1, 5), (5, 3), (3, 1)], lambda a, b, c: a @ b @ c),
    'matmul in a batch': ([(2, 3, 5, 4), (2, 3, 4, 9)], torch.matmul),
    'matmul that broadcasts': ([(2, 1, 5, 4), (3, 4, 9), (9, 2)], lambda a, b, c: a @ b @ c),
    'deep matmul': ([(3, 1536), (1536, 5)], torch.matmul),
    'valid convolution': ([(3, 9, 7, 1), (3, 2, 1, 5)], conv),
    'same convolution': ([(5, 6, 7, 3), (3, 3, 3, 8)], lambda x, w: conv(x, w, same=True)),
    'strided convolution': ([(2, 10, 9, 6), (3, 4, 6, 2)], lambda x, w: conv(x, w, (2, 3), True)),
    'convolution that skips pixels': ([(1, 8, 8, 4), (1, 2, 4, 4)], lambda x, w: conv(x, w, (3, 3))),
    'convolution with split sums': ([(4, 19, 18, 2), (2, 2, 2, 4)], conv),
    'dilated convolution': ([(2, 9, 9, 2), (3, 2, 2, 5)], lambda x, w: conv(x, w, same=True, dilation=2)),
    'convolution with channels first': ([(2, 3, 5, 6), (2, 3, 3, 4)], lambda x, w: channels_first(
        conv(channels_last(x), w, same=True))),
    '1D convolution': ([(2, 9, 3), (3, 3, 5)], lambda x, w: F.conv1d(x.mT, w.permute(2, 1, 0), stride=2).mT),
    'transposed convolution': ([(2, 3, 4, 5), (3, 3, 2, 5)], lambda x, w: on_images(
        F.conv_transpose2d, x, w.permute(3, 2, 0, 1), stride=2)),
    'depthwise convolution': ([(2, 7, 6, 3), (3, 2, 3, 2)], lambda x, w: conv(x, w, (2, 2), True, depthwise=True)),
    'dilated depthwise convolution': ([(3, 7, 7, 8), (2, 3, 8, 1)], lambda x, w: conv(
        x, w, dilation=2, depthwise=True)),
    'separable convolution': ([(1, 5, 5, 4), (3, 3, 4, 2), (1, 1, 8, 3)], lambda x, w, v: conv(
        conv(x, w, same=True, depthwise=True), v)),
    'average pooling': ([(2, 7, 5, 3)], lambda x: [
        on_images(F.avg_pool2d, x, 2), on_images(F.avg_pool2d, x, 3, 2, 1, count_include_pad=False)]),
    'max pooling of negative numbers': ([(1, 4, 4, 2)], lambda x: max_pool(x - 2, (2, 2), 2)),
    'resizing': ([(2, 3, 4, 2)], lambda x: [
        on_images(F.interpolate, x, (6, 8)),
        on_images(F.interpolate, x, (5, 3), mode='bilinear', align_corners=True),
        on_images(F.interpolate, x, (7, 9), mode='bilinear', align_corners=False)]),
    'moves of pixels': ([(2, 3, 2, 8)], pixel_moves),
    'strided slices': ([(5, 7)], lambda x: [x[1:4, ::3], x.flip(0)[::2, 2]]),
    'gathers and scatters by coordinates': ([(3, 4, 2), (3, 2)], by_coordinates),
    'top-k': ([(3, 9)], lambda x: list(x.topk(3))),
    'products': ([(3, 6)], lambda x: [x.prod(1), x.relu().cumprod(1), running(torch.cumprod, x, 0, True, True)]),
    'Einstein sums': ([(2, 3, 4), (2, 5, 4), (3,)], lambda a, b, c: [
        torch.einsum('bqd,bkd->kbq', a, b), torch.einsum('bqd,q->d', a, c), torch.einsum('bqd->db', a), c.outer(c)]),
    'prelu': ([(5, 3), (3,)], F.prelu),
    'layer norm': ([(3, 7), (7,), (7,)], lambda x, scale, offset: F.layer_norm(x, (7,), scale, offset, 0.01)),
    'attention': ([(2, 5, 3), (2, 5, 3), (2, 5, 4)], lambda q, k, v: (
        q @ k.mT + torch.full((5, 5), -INF).triu(1)).softmax(-1) @ v),
    'max pooling': ([(2, 7, 6, 4)], lambda x: max_pool(x, (2, 2), 2)),
    'max pooling that overlaps': ([(3, 7, 8, 3)], lambda x: max_pool(x, (3, 3), 2, True)),
    'max pooling of ties': ([(2, 6, 6, 5)], lambda x: max_pool(x.relu(), (4, 3), 1, True)),
    'bytes as floats': ([(256,), (9,)], lambda table, x: table[((x * 2**30).long() * 3).int().view(torch.uint8).long()]),
    'an empty tensor': ([(3, 4), (4, 2)], lambda a, b: [(a[:0] @ b).sum(0), torch.cat([a[:0], a]), a[:0].T @ a[:0]]),
    'fallbacks': ([(2, 6, 3)], lambda x: [x.exp().atan() * 2, x.asin().relu()]),
    'fallbacks with several results': ([(2, 1030)], lambda x: list((-x).topk(3))),
}


def compute(name, shapes, body):
    keys, counter = [hash_words(len(shapes), part) for part in (0, 1)], iter(range(2**32))

    def draw(shape):
        values = [2 * hash_words(keys[0], next(counter), keys[1]) / 2**32 - 1 for _ in range(math.prod(shape))]
        return torch.tensor(values, dtype=torch.float32).double().reshape(shape)

    inputs = [draw(shape).requires_grad_() for shape in shapes]
    results = body(*inputs)
    results = results if isinstance(results, list) else [results]
    if name in FORWARD_ONLY:
        return results
    objective = sum((result * draw(result.shape)).sum() for result in results if result.is_floating_point())
    return results + list(torch.autograd.grad(objective, inputs))


def sample(tensor):
    values = tensor.detach().double().flatten().tolist()
    kept = values if len(values) <= 40 else [values[at * (len(values) - 1) // 39] for at in range(40)]
    return [float(f'{value:.9g}') if math.isfinite(value) else json.dumps(value) for value in kept]


print(json.dumps({name: [sample(output) for output in compute(name, *case)] for name, case in CASES.items()}))
