"""Writes src/ingest/arrays/numpy.zip: arrays as NumPy saves them, and in expected.json what NumPy makes of them."""
import io
import json
import pathlib
import zipfile

import numpy as np

random = np.random.default_rng(0)
files, expected = {}, {'values': {}}


def npy(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, np.asanyarray(array), version)
    return file.getvalue()


def npz(save=np.savez, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def record(name, array, content):
    files[name] = content
    values = array.ravel().tolist() if array.dtype.kind == 'U' else array.ravel().astype(float).tolist()
    expected['values'][name] = {'shape': array.shape, 'values': values}


def extremes(code):
    if code == 'b1':
        return random.integers(0, 2, (2, 3, 4)).astype(bool)
    if code[0] == 'f':
        info = np.finfo(code)
        return np.array([info.min, info.max, info.smallest_subnormal, *random.normal(size=21)], code).reshape(2, 3, 4)
    info = np.iinfo(code)
    return np.array([info.min, info.max, *range(22)], code).reshape(2, 3, 4)


for code in 'b1 u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8'.split():
    array = extremes(code)
    record(f'{code}.npy', array, npy(array))
    record(f'{code}-big-fortran.npy', array, npy(np.asfortranarray(array.astype('>' + code))))
for version in 2, 3:
    record(f'version-{version}.npy', array, npy(array, (version, 0)))
words = np.array([['cat', 'Käfer'], ['', '🐕 dog']])
record('words.npy', words, npy(words))
record('words-big-fortran.npy', words, npy(np.asfortranarray(words.astype('>U6'))))
record('words-bytes.npy', words, npy(np.char.encode(words, 'utf-8')))
for mark, code in {8: 'u1', 9: 'i1', 11: 'i2', 12: 'i4', 13: 'f4', 14: 'f8'}.items():
    array = extremes(code)
    header = bytes([0, 0, mark, 3]) + np.array(array.shape, '>u4').tobytes()
    record(f'{code}.idx', array, header + array.astype('>' + code).tobytes())

files['pickled.npy'] = npy(np.array([[1], [2, 3]], object))
files['complex.npy'] = npy(np.ones((4, 2), complex))
files['structured.npy'] = npy(np.zeros(4, [('a', 'f4'), ('b', 'i4')]))

# One data set in many layouts. Its third input is constant, and one value is missing.
x = random.normal([0, 1000, 5], [1, 30, 0], (18, 3))
x[4, 1] = np.nan
y = np.arange(18) % 3
targets = random.normal(50, 10, 18)
mean, deviation = np.nanmean(x[:12], 0), np.nanstd(x[:12], 0)
expected['inputs'] = np.nan_to_num((x - mean) / np.where(deviation > 0, deviation, 1)).ravel().tolist()
expected['labels'] = y.tolist()
expected['target'] = {'mean': targets[:12].mean(), 'deviation': targets[:12].std()}
expected['targets'] = ((targets - targets[:12].mean()) / targets[:12].std()).tolist()


def split(labels, names='x_train y_train x_test y_test', inputs=x, **more):
    return {**dict(zip(names.split(), [inputs[:12], labels[:12], inputs[12:], labels[12:]])), **more}


files.update({
    'keras.npz': npz(**split(y)),
    'compressed.npz': npz(np.savez_compressed, **split(y)),
    'sklearn.npz': npz(**split(y, 'X_train Y_train X_val Y_val')),
    'words.npz': npz(**split(y, 'train_data train_labels test_data test_labels')),
    'camel.npz': npz(**split(y, 'trainX trainY testx testy')),
    'unnamed.npz': npz(np.savez, x[:12], x[12:], y[:12], y[12:]),
    'one-hot.npz': npz(**split(np.eye(3)[y])),
    'column.npz': npz(**split(y[:, None].astype('f4'))),
    'strings.npz': npz(**split(np.array(['ant', 'bee', 'cat'])[y])),
    'apart.npz': npz(**split(np.array([-1, 9, 10])[y])),
    'named.npz': npz(**split(y, class_names=['c', 'b', 'a'], notes={'pickled': True})),
    'last-column.npz': npz(train=np.c_[x, y][:12], test=np.c_[x, y][12:]),
    'three.npz': npz(**split(y, 'x_train y_train x_val y_val', x_test=x[:2], y_test=y[:2])),
    'regression.npz': npz(**split(targets)),
    'two-labels.npz': npz(x=x, fine_labels=y, coarse_labels=y % 2),
    'pickled.npz': npz(x=x, y=y.astype(object)),
    'uneven.npz': npz(x=x, y=y[:17]),
    'one-class.npz': npz(x=x, y=0 * y),
    'nan-label.npz': npz(x=x, y=x[:, 1]),
    'infinite.npz': npz(x=np.nan_to_num(x, nan=np.inf), y=y),
    'several-hot.npz': npz(x=x, y=np.c_[y > 0, y > 1]),
    'table.npy': npy(np.c_[x, y]),
    'x.npy': npy(x),
    'y.npy': npy(y),
})

images = random.integers(0, 256, (18, 5, 6, 3), 'u1')
expected['pixels'] = images.ravel().tolist()
files['images.npz'] = npz(**split(y, inputs=images))
files['planar.npz'] = npz(**split(y, inputs=images.transpose(0, 3, 1, 2)))
files['opaque.npz'] = npz(**split(y, inputs=np.concatenate([images, np.full((18, 5, 6, 1), 255, 'u1')], 3)))
files['grey.npz'] = npz(**split(y, inputs=images[..., 0]))

# With no room in the narrow fields, Python writes every size and offset in its zip64 form.
limit, zipfile.ZIP64_LIMIT = zipfile.ZIP64_LIMIT, 0
files['zip64.npz'] = npz(np.savez_compressed, **split(y))
zipfile.ZIP64_LIMIT = limit

files['expected.json'] = json.dumps(expected)
with zipfile.ZipFile(pathlib.Path(__file__).parents[2] / 'src/ingest/arrays/numpy.zip', 'w') as archive:
    for name, content in files.items():
        archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
