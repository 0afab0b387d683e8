"""One training step and one validation, across all processes."""

import contextlib
import math

import torch
import torch.distributed as dist
from torch import nn
from torch.nn.parallel import DistributedDataParallel

import model as hooks
from batches import hash_words
from replicas import replica
from variables import Variables

JOIN = {'mean': sum, 'sum': sum, 'max': max, 'min': min}


class Objective(nn.Module):
    """From this process's shard to its share of the loss."""

    def __init__(self, has_collectives):
        super().__init__()
        self.model = hooks.Model()
        self.has_collectives = has_collectives

    def forward(self, batch):
        share = torch.zeros((), device=replica.device)
        # A process without examples takes part only where others wait for it.
        if replica.rows > 0 or self.has_collectives:
            replica.batch = batch
            inputs = hooks.prepare(self.model, batch)
            inputs = inputs if isinstance(inputs, tuple) else (inputs,)
            replica.output = output = self.model(*inputs)
            loss_sum, extra_loss = hooks.losses(self.model, output, batch)
        if replica.rows > 0:
            busy = min(replica.count, replica.batch_size)
            share = loss_sum / replica.batch_size + extra_loss / busy
        return share + replica.token()


class Stepper:
    def __init__(self, folder, export):
        self.export = export
        self.objective = Objective(export['hasCollectives']).to(replica.device)
        self.model = self.objective.model
        self.variables = Variables(
            self.model,
            export['variables'],
            folder / 'weights.safetensors',
            replica.device,
        )
        self.trained = {
            name: weights
            for name, weights in self.model.named_parameters()
            if weights.requires_grad
        }
        self.parallel = self.objective
        if dist.is_initialized():
            self.parallel = DistributedDataParallel(
                self.objective,
                process_group=replica.groups['all'][0],
                broadcast_buffers=False,
            )

    def train(self, examples, indices, step, lr):
        """Takes a step, and gives its loss, gradient norm and metrics."""
        self.objective.train()
        self.objective.zero_grad(set_to_none=True)
        batch = self._begin(examples, indices, step, lr, part=0)
        own_reduction = hasattr(hooks, 'reduce_gradients')
        by_ddp = dist.is_initialized() and not own_reduction
        unsynced = dist.is_initialized() and own_reduction
        with self.parallel.no_sync() if unsynced else contextlib.nullcontext():
            share = self.parallel(batch)
            # DDP takes the mean of the gradients, and the sum is wanted.
            (share * (replica.count if by_ddp else 1)).backward()

        with torch.no_grad():
            self._commit(differing=True)
            loss = replica.all_reduce(share)
            gradients = {name: w.grad for name, w in self.trained.items()}
            if own_reduction:
                reduced = hooks.reduce_gradients(self.model, gradients)
                gradients = {
                    name: replica.broadcast(each, 0)
                    for name, each in reduced.items()
                }
            # A process that had no examples has drawn fewer numbers.
            replica.shared.manual_seed(replica.shared.initial_seed() + 1)
            grad_norm = hooks.update(self.model, gradients, loss)
            self._commit()
            self._vitals = [loss, grad_norm, *gradients.values()]
            return loss.item(), grad_norm.item(), self._metrics(replica.logged)

    def was_finite(self):
        """Whether the last step's loss, gradients and weights are."""
        tensors = [*self._vitals, *self.model.state_dict().values()]
        return bool(torch.stack([x.isfinite().all() for x in tensors]).all())

    @torch.no_grad()
    def validate(self, examples, batches, step, lr):
        """Gives the mean loss and the metrics, and changes no variable."""
        self.objective.eval()
        before = self.variables.copy()
        loss_sum, logged = 0.0, []
        for part, indices in enumerate(batches, 1):
            batch = self._begin(examples, indices, step, lr, part)
            if part == 1 and hasattr(hooks, 'before_evaluation'):
                hooks.before_evaluation(self.model)
                self._commit()
            loss_sum += self.objective(batch).double() * len(indices)
            logged += replica.logged
        self.variables.restore(before)
        loss = replica.all_reduce(loss_sum).item() / sum(map(len, batches))
        return loss, self._metrics(logged)

    def _begin(self, examples, indices, step, lr, part):
        """Gives this process's shard."""
        replica.begin(len(indices), step, lr, list(self.trained.values()))
        # With a seed for each step, a restart draws the same numbers.
        words = self.export['settings']['seed'], step, part
        replica.shared.manual_seed(int(hash_words(*words)[0]))
        torch.manual_seed(int(hash_words(*words, replica.id)[0]))
        shard = indices[replica.start:replica.start + replica.rows]
        return examples.take(shard, replica.device)

    def _commit(self, differing=False):
        """Where the processes may differ, the first one's values hold."""
        for variable, value in replica.assigned:
            variable.copy_(value)
        replica.assigned = []
        for name in self.export['assignedInPass'] if differing else []:
            variable = self.variables.tensors[name]
            variable.copy_(replica.broadcast(variable, 0))

    def _metrics(self, logged):
        """Joins what the processes have logged, by name."""
        kinds = dict(self.export['metrics'])
        if not kinds:
            return {}
        own = []
        for name, reduce in kinds.items():
            entries = [each[1:] for each in logged if each[0] == name]
            parts = [float(part) for part, _ in entries] or [0.0]
            count = sum(float(count) for _, count in entries)
            own.append([JOIN[reduce](parts), count, len(entries)])
        own = torch.tensor([own], dtype=torch.float64, device=replica.device)
        everyone = replica.all_gather(own).transpose(0, 1).tolist()
        metrics = {}
        for (name, reduce), rows in zip(kinds.items(), everyone):
            parts = [part for part, _, entries in rows if entries]
            count = sum(row[1] for row in rows) if reduce == 'mean' else 1
            if parts:
                metrics[name] = JOIN[reduce](parts) / (count or math.nan)
        return metrics
