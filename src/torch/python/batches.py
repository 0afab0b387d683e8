"""The examples, in the order in which the studio takes them."""

import numpy as np
import torch

SHUFFLE = 0x73687566


def hash_words(*words):
    """Lockstep's hash of 32-bit words. One of them may be an array."""
    state = np.zeros(1, np.uint32)
    for word in words:
        state = (state ^ np.asarray(word, np.uint32)) + np.uint32(0x9E3779B9)
        for shift, factor in (16, 0x7FEB352D), (15, 0x846CA68B), (16, 1):
            state = (state ^ (state >> np.uint32(shift))) * np.uint32(factor)
    return state


def shuffled(size, seed, epoch):
    first, second = (hash_words(SHUFFLE, seed, epoch, part) for part in (0, 1))
    draws = hash_words(first, np.arange(size - 1), second) / 2**32
    others = (draws * np.arange(size, 1, -1)).astype(np.int64).tolist()
    order = list(range(size))
    for last, other in zip(range(size - 1, 0, -1), others):
        order[last], order[other] = order[other], order[last]
    return np.array(order)


class Examples:
    """Arrays with a row for each example, as export.json describes them."""

    def __init__(self, folder, description):
        self.folder, self.description = folder, description
        self.columns = []
        for column in description['columns']:
            values = np.load(folder / column['file'], mmap_mode='r')
            # Pixels are bytes, with a table of the floats they stand for.
            table = column.get('decode')
            decode = np.load(folder / table) if table else None
            self.columns.append((values, decode, column['dtype']))

    def batches(self, epoch, batch_size=None):
        """The indices of each global batch of an epoch."""
        plan = self.description
        if 'epochs' in plan:
            # A hook has made these, and they were recorded.
            epochs = plan['epochs']
            recorded = epochs[(epoch - plan['firstEpoch']) % len(epochs)]
            order = np.load(self.folder / recorded['order'])
            if batch_size is None:
                ends = np.load(self.folder / recorded['ends'])
                return np.split(order, ends[:-1])
        elif plan['shuffle']:
            order = shuffled(len(self.columns[0][0]), plan['seed'], epoch)
        else:
            order = np.arange(len(self.columns[0][0]))
        size = batch_size or plan['batchSize']
        end = len(order) - (size - 1 if plan.get('dropRemainder') else 0)
        return [order[at:at + size] for at in range(0, end, size)]

    def take(self, indices, device):
        types = dict(float32=torch.float32, int32=torch.long, bool=torch.bool)
        batch = []
        for values, decode, dtype in self.columns:
            rows = np.array(values[indices])
            rows = rows if decode is None else decode[rows]
            batch.append(torch.from_numpy(rows).to(device, types[dtype]))
        return batch
