"""What one process knows of the others: its shard, and the collectives."""

import gc
import os

import torch
import torch.distributed as dist


def shard_of(examples, count, index):
    """The start and size of a shard. The larger shards come first."""
    least, larger = divmod(examples, count)
    return index * least + min(index, larger), least + (index < larger)


class _Anchor(torch.autograd.Function):
    """A zero that gives every parameter a gradient, as DDP requires."""

    @staticmethod
    def forward(ctx, zero, *parameters):
        ctx.shapes = [each.shape for each in parameters]
        return zero.clone()

    @staticmethod
    def backward(ctx, gradient):
        zero = torch.zeros_like(gradient)
        return (None, *[zero.expand(shape) for shape in ctx.shapes])


class _Exchange(torch.autograd.Function):
    """A collective with a gradient.

    Each hands a token to the next, and the last token is added to the loss.
    So every process goes back through all of them in the same order, also
    where its own loss does not use one, and before DDP reduces anything.
    """

    @staticmethod
    def forward(ctx, x, token, there, back):
        ctx.back = back
        return there(x), token.clone()

    @staticmethod
    def backward(ctx, gradient, token):
        return ctx.back(gradient), token, None, None


class Replica:
    """This process. Every member of a group calls the same collectives."""

    def __init__(self):
        self.id, self.count = 0, 1
        self.device = torch.device('cpu')
        self.groups = {'all': (None, [0])}
        # Random numbers that are the same in every process.
        self.shared = torch.Generator()
        self.begin(examples=1, step=0, lr=0.0)

    def join(self, count, groups):
        """Connects the first `count` processes. Gives False in the rest."""
        if torch.cuda.is_available():
            index = int(os.environ.get('LOCAL_RANK', 0))
            self.device = torch.device('cuda', index)
            torch.cuda.set_device(self.device)
            # TF32 keeps only three digits of a product.
            torch.backends.cudnn.allow_tf32 = False
            self.shared = torch.Generator(self.device)
        members = {'all': list(range(count)), **groups}
        self.groups = {name: (None, ids) for name, ids in members.items()}
        if 'WORLD_SIZE' not in os.environ:
            return True
        on_gpu = self.device.type == 'cuda'
        dist.init_process_group('nccl' if on_gpu else 'gloo')
        self.id, self.count = dist.get_rank(), count
        for name, ids in members.items():
            self.groups[name] = (dist.new_group(ids) if ids else None, ids)
        return self.id < count

    def leave(self):
        """Disconnects, once all that train have finished."""
        if not dist.is_initialized():
            return
        if self.id < self.count:
            dist.barrier(self.groups['all'][0])
        # A group that is still held when Python exits can hang the process.
        self.begin(examples=1, step=0, lr=0.0)
        gc.collect()
        dist.destroy_process_group()
        self.groups = {}

    def begin(self, examples, step, lr, parameters=()):
        """Starts a pass over a global batch of this many examples."""
        self.batch_size = examples
        self.start, self.rows = shard_of(examples, self.count, self.id)
        self.step, self.lr = (
            torch.tensor(float(each), device=self.device)
            for each in (step, lr)
        )
        # What hooks leave for later hooks, for assignment, and to be logged.
        self.batch = self.output = None
        self.passed, self.assigned, self.logged = {}, [], []
        self._parameters, self._token = parameters, None

    def token(self):
        """A zero that depends on all parameters and on each collective."""
        if self._token is None:
            zero = torch.zeros((), device=self.device)
            self._token = _Anchor.apply(zero, *self._parameters)
        return self._token

    def all_reduce(self, x, op='sum', group='all', half=False):
        """The elementwise sum, mean, max or min over the members."""
        if half:
            total = self.all_reduce(x.half().float(), op, group)
            return total.half().float()
        if op in ('max', 'min'):
            return getattr(self.all_gather(x[None], group), op)(0).values

        def add(part):
            return self._sum(part, group)

        total = self._exchange(x, add, add)
        return total / len(self.groups[group][1]) if op == 'mean' else total

    def broadcast(self, x, root, group='all'):
        part = x if self.id == root else torch.zeros_like(x)
        summable = part.long() if x.dtype == torch.bool else part
        return self.all_reduce(summable, group=group).to(x.dtype)

    def all_gather(self, x, group='all'):
        """The rows of all members, whose numbers may differ."""
        members = self.groups[group][1]
        own = torch.tensor([len(x)] * len(members), device=self.device)
        sizes = self.all_to_all(own, group).tolist()
        copies = torch.cat([x] * len(members))
        return self._send(copies, own.tolist(), sizes, group)

    def reduce_scatter(self, x, op='sum', group='all'):
        members = self.groups[group][1]
        start, size = shard_of(len(x), len(members), members.index(self.id))
        return self.all_reduce(x, op, group)[start:start + size]

    def all_to_all(self, x, group='all'):
        count = len(self.groups[group][1])
        sizes = [len(x) // count] * count
        return self._send(x, sizes, sizes, group)

    def all_to_all_v(self, x, layout, capacity, group='all'):
        """Sends uneven blocks of the flattened `x`.

        The rows of `layout` are the counts and the displacements of what is
        sent, and then those of what is received.
        """
        sent, sent_from, received, received_at = layout.tolist()

        def places(counts, starts):
            spans = zip(starts, counts)
            blocks = [torch.arange(at, at + count) for at, count in spans]
            return torch.cat(blocks).to(self.device)

        parcels = x.flatten()[places(sent, sent_from)]
        parcels = self._send(parcels, sent, received, group)
        where = places(received, received_at)
        return x.new_zeros(capacity).index_copy(0, where, parcels)

    def from_first(self, value):
        """Gives every process the first one's Python object."""
        box = [value]
        if self.count > 1:
            dist.broadcast_object_list(box, group=self.groups['all'][0])
        return box[0]

    def _exchange(self, x, there, back):
        if not (x.is_floating_point() and torch.is_grad_enabled()):
            return there(x)
        result, self._token = _Exchange.apply(x, self.token(), there, back)
        return result

    def _sum(self, x, group):
        handle, members = self.groups[group]
        total = x.clone(memory_format=torch.contiguous_format)
        if len(members) > 1:
            dist.all_reduce(total, group=handle)
        return total

    def _send(self, x, sent, received, group):
        """Sends `sent[i]` rows to member i, and gets `received[i]` back."""
        handle, members = self.groups[group]
        if len(members) == 1:
            return x
        # torch.distributed ranks a group's members by their ids.
        ranked = sorted(range(len(members)), key=members.__getitem__)

        def move(rows, out, back):
            blocks = rows.split(out)
            rows = torch.cat([blocks[at] for at in ranked]).contiguous()
            out, back = ([each[at] for at in ranked] for each in (out, back))
            wire = rows.long() if rows.dtype == torch.bool else rows
            result = wire.new_empty(sum(back), *rows.shape[1:])
            dist.all_to_all_single(result, wire, back, out, handle)
            blocks = dict(zip(ranked, result.to(rows.dtype).split(back)))
            return torch.cat([blocks[at] for at in range(len(members))])

        return self._exchange(
            x,
            lambda rows: move(rows, sent, received),
            lambda rows: move(rows, received, sent),
        )


replica = Replica()
