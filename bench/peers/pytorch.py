"""Times a step of native PyTorch in eager mode, and prints the timing as JSON. With no argument, it describes PyTorch.

The models are Lockstep's, layer for layer. They step on one ready batch with Adam, and have no dropout, augmentation,
weight decay or clipping, which is in PyTorch's favour.
"""

import json
import os
import re
import sys
import time

import torch
from torch import nn


class Residual(nn.Module):
    def __init__(self, *correction, shortcut=None):
        super().__init__()
        self.correction, self.shortcut = nn.Sequential(*correction), shortcut or nn.Identity()

    def forward(self, x):
        return self.shortcut(x) + self.correction(x)


def mlp():
    return nn.Sequential(nn.Flatten(), nn.Linear(784, 128), nn.ReLU(), nn.Linear(128, 10))


def cnn():
    stages = [layer for a, b in [(1, 16), (16, 32)] for layer in (nn.Conv2d(a, b, 5), nn.ReLU(), nn.MaxPool2d(2))]
    return nn.Sequential(*stages, nn.Flatten(), nn.Linear(512, 128), nn.ReLU(), nn.Linear(128, 10))


def resnet():
    def conv(a, b, side, stride):
        return nn.Sequential(nn.Conv2d(a, b, side, stride, side // 2, bias=False), nn.BatchNorm2d(b))

    def block(a, b, stride):
        shortcut = conv(a, b, 1, stride) if stride > 1 else None
        return nn.Sequential(Residual(conv(a, b, 3, stride), nn.ReLU(), conv(b, b, 3, 1), shortcut=shortcut), nn.ReLU())

    blocks = [block(16, 16, 1), block(16, 32, 2), block(32, 64, 2)]
    return nn.Sequential(conv(1, 16, 5, 2), nn.ReLU(), *blocks, nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(64, 10))


WIDTH, TIME, SCORED, CHARACTERS = 64, 11, 4, 12


class Transformer(nn.Module):
    def __init__(self):
        super().__init__()
        self.characters, self.places = nn.Embedding(CHARACTERS, WIDTH), nn.Embedding(TIME, WIDTH)
        options = dict(dropout=0.0, activation="gelu", batch_first=True, norm_first=True)
        self.blocks = nn.ModuleList(nn.TransformerEncoderLayer(WIDTH, 4, 4 * WIDTH, **options) for _ in range(2))
        self.head = nn.Sequential(nn.LayerNorm(WIDTH), nn.Linear(WIDTH, CHARACTERS))
        self.future = torch.full((TIME, TIME), float("-inf")).triu(1)

    def forward(self, ids):
        x = self.characters(ids) + self.places.weight
        for block in self.blocks:
            x = block(x, self.future)
        return self.head(x[:, -SCORED:]).flatten(0, 1)


def measure(job, layout):
    batch = job["batch"]
    model = {"mlp": mlp, "cnn": cnn, "resnet": resnet, "transformer": Transformer}[job["model"]]()
    if job["model"] == "transformer":
        inputs, labels = torch.randint(CHARACTERS, (batch, TIME)), torch.randint(CHARACTERS, (batch * SCORED,))
    else:
        inputs, labels = torch.rand(batch, 1, 28, 28).to(memory_format=layout), torch.randint(10, (batch,))
    model.to(memory_format=layout)
    optimizer = torch.optim.Adam(model.parameters(), 1e-4)

    def step():
        start = time.perf_counter()
        optimizer.zero_grad(set_to_none=True)
        loss = nn.functional.cross_entropy(model(inputs), labels)
        loss.backward()
        optimizer.step()
        return loss.item(), 1000 * (time.perf_counter() - start)

    first_loss, first_ms = [step() for _ in range(job["warmUp"])][0]
    steps = total = 0
    while steps < job["steps"] if "steps" in job else total < job["ms"]:
        loss, ms = step()
        steps, total = steps + 1, total + ms
    if not loss < first_loss:
        sys.exit(f"PyTorch does not train: its loss goes from {first_loss} to {loss}.")
    parameters = sum(value.numel() for value in model.state_dict().values() if value.is_floating_point())
    return {"msPerStep": total / steps, "firstStepMs": first_ms, "parameters": parameters}


def describe():
    """A build with the generic BLAS takes whichever the system has, and the reference one is many times slower."""
    blas = re.search(r"BLAS_INFO=(\w+)", torch.__config__.show())
    name = blas[1] if blas else "unknown"
    if name == "generic" and os.path.exists("/proc/self/maps"):
        with open("/proc/self/maps") as maps:
            loaded = re.search(r"openblas|blis|mkl_rt|atlas", maps.read())
        name = loaded[0] if loaded else "the reference one, which is slow"
    return f"{torch.__version__} (BLAS: {name})"


def main(job):
    torch.set_num_threads(job["threads"])
    torch.set_flush_denormal(True)
    # Which layout convolves faster depends on the build and the processor, so PyTorch gets the better one.
    layouts = [torch.contiguous_format] + [torch.channels_last] * (job["model"] in ("cnn", "resnet"))
    timings = [measure(job, layout) for layout in layouts]
    return {**timings[0], "msPerStep": min(timing["msPerStep"] for timing in timings)}


print(json.dumps(main(json.loads(sys.argv[1]))) if sys.argv[1:] else describe())
