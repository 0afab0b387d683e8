"""Writes files atomically, and among them a run file for the studio."""

import contextlib
import json
import math
import os
import shutil
import struct
import time
import zipfile

import numpy as np

DTYPES = {'F64': '<f8', 'F32': '<f4', 'I32': '<i4', 'U8': '|u1', 'BOOL': '|b1'}


@contextlib.contextmanager
def replacing(path):
    """Gives a file that takes the place of `path` once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f'.{path.name}.tmp')
    try:
        with open(temporary, 'wb') as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def decode_tensors(data):
    """The arrays of a safetensors file."""
    (length,) = struct.unpack_from('<Q', data)
    header = json.loads(data[8:8 + length])
    header.pop('__metadata__', None)
    body = memoryview(data)[8 + length:]
    return {
        name: np.frombuffer(
            body[slice(*entry['data_offsets'])], DTYPES[entry['dtype']]
        ).reshape(entry['shape'])
        for name, entry in header.items()
    }


def encode_tensors(arrays):
    names = {code: name for name, code in DTYPES.items()}
    header, parts, end = {}, [], 0
    for name, array in sorted(arrays.items(), key=lambda a: -a[1].itemsize):
        parts.append(array.tobytes())
        header[name] = {
            'dtype': names[array.dtype.str],
            'shape': list(array.shape),
            'data_offsets': [end, end + array.nbytes],
        }
        end += array.nbytes
    text = json.dumps(header).encode()
    text += b' ' * (-len(text) % 8)
    return b''.join([struct.pack('<Q', len(text)), text, *parts])


def spelled(value, spell):
    """Passes each number that JSON cannot hold to `spell`, as a text."""
    if isinstance(value, dict):
        return {key: spelled(each, spell) for key, each in value.items()}
    if isinstance(value, list):
        return [spelled(each, spell) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return spell(json.dumps(value))
    return value


def _extended(data, columns):
    arrays = decode_tensors(data)
    for name, values in columns.items():
        dtype = np.int32 if name.startswith('steps/') else np.float64
        old = arrays.get(name, np.zeros(0, dtype))
        arrays[name] = np.concatenate([old, np.array(values, old.dtype)])
    if 'marks' in arrays:
        added = len(arrays['loss']) - len(arrays['marks'])
        arrays['marks'] = np.pad(arrays['marks'], (0, added))
    return encode_tensors(arrays)


def write(path, base, checkpoint, arrays, history, facts):
    """Writes the studio's run `base`, with all that has happened since.

    `facts` are fields of the run's record.
    """
    with zipfile.ZipFile(base) as old:
        manifest = json.loads(old.read('run.json'))
        validations = json.loads(old.read('validations.json'))
        validations += history['validations']
        manifest['run'].pop('validation', None)
        manifest['run'].update(facts)
        stem = f"checkpoints/{checkpoint['step']}"
        values = {
            'run.json': manifest,
            'validations.json': validations,
            f'{stem}.json': {**checkpoint, 'savedAt': time.time() * 1000},
        }
        parts = {f'{stem}.safetensors': encode_tensors(arrays)}
        for name, value in values.items():
            value = spelled(value, lambda text: {'$number': text})
            parts[name] = json.dumps(value, indent=2)
        for kind in 'metrics', 'series':
            name = f'{kind}.safetensors'
            parts[name] = _extended(old.read(name), history[kind])

        with replacing(path) as file, zipfile.ZipFile(file, 'w') as new:
            for name, data in parts.items():
                new.writestr(name, data)
            for name in old.namelist():
                if name not in parts:
                    with old.open(name) as part, new.open(name, 'w') as copy:
                        shutil.copyfileobj(part, copy)
