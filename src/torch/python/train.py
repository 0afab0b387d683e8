"""Goes on with a Lockstep run. README.md has the torchrun commands."""

import argparse
import json
import math
import os
import sys
import time
from pathlib import Path

import torch
import torch.distributed as dist

import run_file
from batches import Examples
from model import learning_rate
from replicas import replica
from step import Stepper

FOLDER = Path(__file__).resolve().parent
EXPORT = json.loads((FOLDER / 'export.json').read_text(encoding='utf-8'))
SETTINGS = EXPORT['settings']
TIGHT = ',', ':'


def parse_flags():
    def count(text):
        if not text.isdecimal() or int(text) < 1:
            raise argparse.ArgumentTypeError('must be a whole number from 1')
        return int(text)

    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add('--steps', type=count, help='the step to stop at; overrides --epochs')
    add('--epochs', type=count, default=SETTINGS['epochs'])
    add('--batch-size', type=count, help='over all processes')
    add('--json', action='store_true', help='print one JSON object a line')
    add('--out', type=Path, default=FOLDER / 'out', help='a folder')
    add('--checkpoint-seconds', type=count, default=10)
    add('--checkpoint-steps', type=count)
    return parser.parse_args()


def say(text):
    if replica.id == 0:
        print(text, file=sys.stderr, flush=True)


def claim_stdout():
    """Keeps it for the JSON lines. Gloo, for one, would print there too."""
    own = os.fdopen(os.dup(sys.stdout.fileno()), 'w')
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return own


def hardware():
    backend = f' with {dist.get_backend()}' if dist.is_initialized() else ''
    return f'{replica.count} x {replica.device.type}{backend}'


class Job:
    def __init__(self, flags, stdout):
        self.flags, self.stdout = flags, stdout
        self.stepper = Stepper(FOLDER, EXPORT)
        self.training = Examples(FOLDER, EXPORT['train'])
        held_out = EXPORT.get('validation')
        self.held_out = held_out and Examples(FOLDER, held_out)
        # The fields of a checkpoint in a run file.
        self.place = dict(EXPORT['checkpoint'])
        self.history = {'metrics': {}, 'series': {}, 'validations': []}
        self.checkpoint = flags.out / f"checkpoint-{EXPORT['id']}.pt"
        self.next_save = time.monotonic() + flags.checkpoint_seconds

    def carry_out(self):
        self.resume()
        say(f"Going on after step {self.place['step']}, on {hardware()}.")
        if self.place['step'] >= (self.flags.steps or math.inf):
            say(f'No step is left. To start again, delete {self.flags.out}.')
        self.run()
        self.save()
        if replica.id == 0:
            self.write_run_file()

    def run(self):
        place, stop_at = self.place, self.flags.steps or math.inf
        every = SETTINGS['validateEvery']
        if place['validationDue']:
            self.validate()
        while place['step'] < stop_at and not self.has_finished():
            for indices in self.batches_left():
                if place['step'] >= stop_at or not self.take_step(indices):
                    return
                if every and place['step'] % every == 0:
                    self.validate()
                self.save_if_due()
            last = place['epoch'] == self.flags.epochs and stop_at == math.inf
            if not every or (last and place['step'] % every):
                self.validate()
            place.update(epoch=place['epoch'] + 1, batchesDone=0)
            place.update(examplesDone=0)

    def has_finished(self):
        return not self.flags.steps and self.place['epoch'] > self.flags.epochs

    def batches_left(self):
        """The place is counted in examples, for the batch size may change."""
        epoch, done = self.place['epoch'], self.place['examplesDone']
        batches = self.training.batches(epoch, self.flags.batch_size)
        if not batches:
            sys.exit(f'Epoch {epoch} has no batches: they are too large.')
        for indices in batches:
            if done < len(indices):
                yield indices[max(done, 0):]
            done -= len(indices)

    def take_step(self, indices):
        """Gives False if the run must stop before this step."""
        place, stepper = self.place, self.stepper
        step, action = place['step'] + 1, SETTINGS['onNonFinite']
        lr = learning_rate(step)
        before = None if action == 'continue' else stepper.variables.copy()
        loss, norm, metrics = stepper.train(self.training, indices, step, lr)
        if before and not stepper.was_finite():
            stepper.variables.restore(before)
            if action == 'pause':
                say(f'Step {step} is not finite, so the run stops before it.')
                return False

        place.update(step=step, lr=lr, batchesDone=place['batchesDone'] + 1)
        place['examplesDone'] += len(indices)
        line = {'loss': loss, 'gradNorm': norm, 'lr': lr}
        accuracy = metrics.pop('accuracy', math.nan)
        self.note('metrics', epoch=place['epoch'], accuracy=accuracy, **line)
        for name, value in metrics.items():
            if name not in EXPORT['charted']:
                continue
            self.note('series', **{f'steps/{name}': step})
            self.note('series', **{f'values/{name}': value})
        self.report({'type': 'step', 'step': step, **line})
        if step % 10 == 0:
            say(f'step {step}  loss {loss:.4g}')
        return True

    def validate(self):
        place = self.place
        place['validationDue'] = False
        if not self.held_out:
            return
        batches = self.held_out.batches(1, self.flags.batch_size)
        loss, metrics = self.stepper.validate(
            self.held_out, batches, place['step'], place['lr']
        )
        result = {
            'step': place['step'],
            'epoch': place['epoch'],
            'loss': loss,
            'accuracy': metrics.pop('accuracy', None),
            'examples': sum(map(len, batches)),
            **({'metrics': metrics} if metrics else {}),
        }
        self.history['validations'].append(result)
        self.report({'type': 'validation', **result})
        figures = {'loss': loss, 'accuracy': result['accuracy'], **metrics}
        shown = [f'{k} {v:.4g}' for k, v in figures.items() if v is not None]
        say('  '.join([f"validation at step {place['step']}", *shown]))

    def note(self, kind, **values):
        for name, value in values.items():
            self.history[kind].setdefault(name, []).append(value)

    def report(self, line):
        if self.flags.json and replica.id == 0:
            text = json.dumps(run_file.spelled(line, str), separators=TIGHT)
            print(text, file=self.stdout, flush=True)

    def resume(self):
        """Only the first process reads, so the others need no shared disk."""
        saved = None
        if replica.id == 0 and self.checkpoint.exists():
            saved = torch.load(self.checkpoint, map_location='cpu')
        saved = replica.from_first(saved)
        if saved:
            self.stepper.variables.restore(saved['variables'])
            self.place, self.history = saved['place'], saved['history']

    def save_if_due(self):
        every = self.flags.checkpoint_steps or math.inf
        late = time.monotonic() > self.next_save
        if late or self.place['step'] % every == 0:
            self.save()

    def save(self):
        began = time.monotonic()
        if replica.id == 0:
            saved = {
                'variables': self.stepper.variables.tensors,
                'place': self.place,
                'history': self.history,
            }
            with run_file.replacing(self.checkpoint) as file:
                torch.save(saved, file)
        # A large model spends at most a twentieth of its time on this.
        now = time.monotonic()
        rest = max(self.flags.checkpoint_seconds, 19 * (now - began))
        self.next_save = now + rest

    def write_run_file(self):
        place, path = self.place, self.flags.out / 'run.zip'
        finished = place['epoch'] > SETTINGS['epochs']
        facts = {
            'step': place['step'],
            'epoch': place['epoch'] - (place['examplesDone'] == 0),
            'status': 'finished' if finished else 'stopped',
            'device': {
                'name': 'pytorch',
                'detail': f'PyTorch {torch.__version__} on {hardware()}',
            },
        }
        arrays = self.stepper.variables.for_studio()
        base = FOLDER / 'studio.zip'
        run_file.write(path, base, place, arrays, self.history, facts)
        say(f"Wrote {path}, with the weights of step {place['step']}.")


def main():
    flags, stdout = parse_flags(), claim_stdout()
    world = int(os.environ.get('WORLD_SIZE', 1))
    # Where the hooks differ from replica to replica, they were traced for
    # some numbers of replicas only.
    known = EXPORT.get('counts', [world])
    if world < min(known):
        sys.exit(f'These hooks need at least {min(known)} processes.')
    count = max(each for each in known if each <= world)
    if replica.join(count, dict(EXPORT['groups'].get(str(count), []))):
        if count < world:
            say(
                f'Only {count} of {world} processes train. '
                f'The hooks were exported for: {known}.'
            )
        Job(flags, stdout).carry_out()
    replica.leave()


if __name__ == '__main__':
    main()
