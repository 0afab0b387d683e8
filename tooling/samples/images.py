"""Writes e2e/data-images.zip: folders of images as PIL saves them, and in expected.json the pixels that PIL reads."""
import io
import json
import pathlib
import zipfile

import numpy as np
from PIL import Image, ImageOps

files, expected = {}, {}


def ramps(width, height):
    """No turn or flip of it looks the same, and it is smooth, so that decoders and filters nearly agree."""
    y, x = (np.mgrid[:height, :width] + 0.5) / np.array([height, width])[:, None, None]
    return Image.fromarray((np.stack([x, y, 1 - x * y], -1) * 200 + 25).astype('u1'))


def add(path, image, size=None, mode='RGB', **options):
    file = io.BytesIO()
    image.save(file, Image.registered_extensions()[pathlib.Path(path).suffix], **options)
    files[path] = file.getvalue()
    read = ImageOps.exif_transpose(Image.open(file)).convert('RGBA')
    read = Image.alpha_composite(Image.new('RGBA', read.size, (128, 128, 128)), read).convert(mode)
    expected[path] = np.asarray(read.resize(size or read.size, Image.Resampling.BOX)).ravel().tolist()


# All of one size once they are upright. Each image is a class of its own.
upright = ramps(16, 12)
clear = upright.copy()
clear.putalpha(Image.linear_gradient('L').resize(upright.size))
add('same/png/a.png', upright)
add('same/png-grey/a.png', upright.convert('L'))
add('same/png-palette/a.png', upright.quantize(16), transparency=3)
add('same/png-alpha/a.png', clear)
add('same/bmp/a.bmp', upright)
add('same/gif/a.gif', upright, save_all=True, append_images=[ImageOps.mirror(upright)])
add('same/jpeg/a.jpg', upright, quality=95)
add('same/jpeg-progressive/a.jpg', upright, quality=95, progressive=True)
add('same/jpeg-cmyk/a.jpg', upright.convert('CMYK'), quality=95)
add('same/webp/a.webp', upright, quality=95)
add('same/webp-lossless/a.webp', upright, lossless=True)
add('same/webp-alpha/a.webp', clear, lossless=True)
for orientation in range(1, 9):
    exif = Image.Exif()
    exif[0x0112] = orientation
    stored = ramps(12, 16) if orientation > 4 else upright
    for ending in 'jpg', 'png', 'webp':
        add(f'same/turn-{orientation}-{ending}/a.{ending}', stored, exif=exif.tobytes(), quality=95, lossless=True)

for width, height in (8, 8), (16, 40), (200, 96):
    add(f'mixed/{width}/a.png', ramps(width, height).convert('L').convert('RGB'), (8, 8), 'L')
stripes = Image.fromarray(np.tile(np.array([0, 0, 0, 255], 'u1'), (256, 64)))
add('mixed/stripes/a.png', stripes, (8, 8), 'L')

files['expected.json'] = json.dumps(expected, separators=(',', ':'))
with zipfile.ZipFile(pathlib.Path(__file__).parents[2] / 'e2e/data-images.zip', 'w') as archive:
    for name, content in files.items():
        archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
