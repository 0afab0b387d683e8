"""The weights and the optimizer's state, under the studio's names."""

import numpy as np
import torch

import run_file


class Variables:
    """Ties each of the studio's variables to a tensor of this process.

    A kernel has its axes in PyTorch's order here, and in TensorFlow's in
    the studio's files.
    """

    def __init__(self, model, table, path, device):
        weights = model.state_dict(keep_vars=True)
        self.saved = run_file.decode_tensors(path.read_bytes())
        self.tensors, self.orders = {}, {}
        model.slots = {}
        for entry in table:
            name, key = entry['name'], entry['key']
            values = self.saved.pop(name)
            self.orders[name] = entry.get('order', list(range(values.ndim)))
            values = values.transpose(self.orders[name])
            start = torch.from_numpy(values.copy())
            if 'slot' in entry:
                start = start.long() if start.dtype == torch.int32 else start
                tensor = start.to(device)
                model.slots.setdefault(key, {})[entry['slot']] = tensor
            else:
                tensor = weights[key].detach().copy_(start)
            self.tensors[name] = tensor

    def copy(self):
        return {name: each.clone() for name, each in self.tensors.items()}

    def restore(self, tensors):
        for name, each in self.tensors.items():
            each.copy_(tensors[name])

    def for_studio(self):
        """With those that the studio had saved and this model never uses."""
        arrays = {}
        for name, tensor in self.tensors.items():
            tensor = tensor.int() if tensor.dtype == torch.long else tensor
            back = np.argsort(self.orders[name])
            arrays[name] = tensor.cpu().numpy().transpose(back.tolist())
        return {**arrays, **self.saved}
