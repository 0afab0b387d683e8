// Every layer of TensorFlow.js, each in a small example.
const [VECTOR, SEQUENCE, IMAGE, VOLUME] = [[5], [3, 2], [5, 4, 2], [3, 4, 4, 2]];
const on = (shape, options, ...names) => names.map((name) => [name, shape, `tf.layers.${name}(${options}).apply(x)`]);
const cell = (name, options, shape) => [name, shape, `tf.layers.rnn({ cell: tf.layers.${name}(${options}) }).apply(x)`];
const DILATED = '{ filters: 3, kernelSize: 2, dilationRate: 2 }';
const WINDOW = '{ filters: 3, kernelSize: 2 }';

/** The layer's name, the shape of an example, and code that applies the layer to `x`. */
export const LAYERS = [
  ...on(
    VECTOR,
    '{}',
    'elu',
    'reLU',
    'leakyReLU',
    'prelu',
    'softmax',
    'thresholdedReLU',
    'batchNormalization',
    'layerNormalization',
    'masking',
  ),
  ...on(VECTOR, "{ activation: 'gelu' }", 'activation'),
  ...on(VECTOR, '{ units: 3 }', 'dense'),
  ...on(VECTOR, "{ units: 3, activation: 'gelu_new' }", 'dense'),
  ...on(VECTOR, '{ scale: false, center: false }', 'batchNormalization'),
  ...on(VECTOR, '{ rate: 0.3 }', 'dropout', 'gaussianDropout', 'alphaDropout'),
  ...on(VECTOR, '{ stddev: 0.3 }', 'gaussianNoise'),
  ...on(VECTOR, '{ n: 2 }', 'repeatVector'),
  ...on(VECTOR, '{ scale: 2, offset: 1 }', 'rescaling'),
  ...on(SEQUENCE, '{}', 'flatten', 'globalAveragePooling1d', 'globalMaxPooling1d', 'globalMaxPool1d'),
  ...on(SEQUENCE, '{ poolSize: 2 }', 'averagePooling1d', 'avgPool1d', 'avgPooling1d', 'maxPooling1d', 'maxPool1d'),
  ...on(SEQUENCE, WINDOW, 'conv1d'),
  ...on(SEQUENCE, DILATED, 'conv1d'),
  ...on(SEQUENCE, '{ units: 3, dropout: 0.2, recurrentDropout: 0.2 }', 'simpleRNN', 'gru', 'lstm'),
  ...['simpleRNNCell', 'gruCell', 'lstmCell'].map((name) => cell(name, '{ units: 3 }', SEQUENCE)),
  cell('stackedRNNCells', '{ cells: [tf.layers.gruCell({ units: 3 }), tf.layers.lstmCell({ units: 2 })] }', SEQUENCE),
  ...on(SEQUENCE, '{ cell: tf.layers.gruCell({ units: 2 }), goBackwards: true }', 'rnn'),
  ...on(SEQUENCE, '{ layer: tf.layers.lstm({ units: 2 }) }', 'bidirectional'),
  ...on(SEQUENCE, '{ layer: tf.layers.dense({ units: 3 }) }', 'timeDistributed'),
  ...on(SEQUENCE, '{ rate: 0.3 }', 'spatialDropout1d'),
  ...on(SEQUENCE, '{ dims: [2, 1] }', 'permute'),
  ...on(SEQUENCE, '{ targetShape: [2, 3] }', 'reshape'),
  ...on(IMAGE, WINDOW, 'conv2dTranspose', 'separableConv2d'),
  ...on(IMAGE, DILATED, 'conv2d', 'separableConv2d'),
  ...on(IMAGE, '{ kernelSize: 2, dilationRate: 2 }', 'depthwiseConv2d'),
  ...on(IMAGE, '{ kernelSize: 2, depthMultiplier: 2 }', 'depthwiseConv2d'),
  ...on(
    IMAGE,
    "{ poolSize: 2, padding: 'same' }",
    'averagePooling2d',
    'avgPool2d',
    'avgPooling2d',
    'maxPooling2d',
    'maxPool2d',
  ),
  ...on(
    IMAGE,
    '{}',
    'globalAveragePooling2d',
    'globalMaxPooling2d',
    'globalMaxPool2d',
    'upSampling2d',
    'zeroPadding2d',
  ),
  ...on(IMAGE, '{ cropping: 1 }', 'cropping2D'),
  ...on(IMAGE, '{ height: 3, width: 2 }', 'centerCrop', 'resizing'),
  cell('convLstm2dCell', WINDOW, VOLUME),
  ...on(VOLUME, WINDOW, 'conv3d', 'conv3dTranspose', 'convLstm2d'),
  ...on(VOLUME, '{ poolSize: 2 }', 'averagePooling3d', 'avgPool3d', 'avgPooling3d', 'maxPooling3d'),
  ...['add', 'average', 'concatenate', 'maximum', 'minimum', 'multiply'].map((name) => [
    name,
    VECTOR,
    `tf.layers.${name}().apply([x, input])`,
  ]),
  ['dot', VECTOR, 'tf.layers.dot({ axes: 1 }).apply([x, input])'],
  ['embedding', [1], 'tf.layers.embedding({ inputDim: 3, outputDim: 4 }).apply(input)'],
  ['categoryEncoding', [1], "tf.layers.categoryEncoding({ numTokens: 3, outputMode: 'oneHot' }).apply(input)"],
  ...on(IMAGE, '{ factor: 0.2 }', 'randomWidth'),
];

/** docs/ops.md names these and says why. */
export const EXCEPTIONS = ['centerCrop', 'categoryEncoding', 'randomWidth', 'convLstm2dCell'];
