// Numeric functions of npm packages, unchanged, with inputs of the kinds that their docs ask for.
// They were chosen for their jobs, before it was known which would compile.
import { deflateRawSync } from 'node:zlib';
import { fractions, integers, prose } from '../data';

export type Callable = (this: unknown, ...args: unknown[]) => unknown;
type Exports = Record<string, Callable>;
type Class = (new (...args: number[]) => object) & { prototype: Exports };

/** Gives a list of numbers the form in which it is passed. */
export type Numbers = (values: number[]) => ArrayLike<number>;

export const LISTS: Readonly<Record<string, Numbers>> = {
  Array: (values) => values,
  Float64Array: (values) => Float64Array.from(values),
};

export interface Subject {
  readonly from: string;
  readonly name: string;
  readonly f: Callable;
  /** Its `this` and arguments, with about `size` items of data. */
  readonly inputs: (size: number, numbers: Numbers) => [self: unknown, ...args: unknown[]];
  /** It calls a function of `Math` whose last bit is left to the engine. */
  readonly inexact: boolean;
}

type Row = readonly [name: string, f: Callable, inputs: Subject['inputs'], inexact?: boolean];

/** Few of the packages have types, and none of those would fit a table. */
async function load<T = Exports>(name: string): Promise<T> {
  const loaded = (await import(name)) as T & { default?: T };
  return loaded.default ?? loaded;
}

const group = (from: string, rows: readonly Row[]): Subject[] =>
  rows.map(([name, f, inputs, inexact = false]) => ({ from, name, f, inputs, inexact }));

const bytes = (size: number): Uint8Array => Uint8Array.from(integers(size, 256));
const text = (size: number, salt = 0): string => prose(Math.ceil(size / 4), salt);
const ascii = (size: number): string => text(size).replace(/[^ -~]/g, '?');

async function hashes(): Promise<Subject[]> {
  const murmur = await load('murmurhash-js');
  const { SHA256, SHA512 } = await load<Record<string, Class>>('@noble/hashes/sha2');
  const { SHA1 } = await load<Record<string, Class>>('@noble/hashes/legacy');
  const { keccakP } = await load('@noble/hashes/sha3');
  const { compress } = await load('@noble/hashes/blake2');
  const block = (Hash: Class): Row => [
    `${Hash.name}#process`,
    Hash.prototype.process,
    (size) => [new Hash(), new DataView(bytes(256).buffer), size % 128],
  ];
  const words = (length: number, salt: number): number[] => integers(length, 2 ** 32, salt);
  const schedule = Uint8Array.from(integers(160, 16));
  return [
    ...group('murmurhash-js', [
      ['murmur2', murmur.murmur2, (size) => [undefined, ascii(size), 7]],
      ['murmur3', murmur.murmur3, (size) => [undefined, ascii(size), 7]],
    ]),
    ...group('@noble/hashes', [
      ...[SHA1, SHA256, SHA512].map(block),
      ['keccakP', keccakP, (size) => [undefined, Uint32Array.from(words(50, size % 100))]],
      [
        "BLAKE2s's compress",
        compress,
        (size) => [
          undefined,
          schedule,
          0,
          Uint32Array.from(words(16, 1)),
          10,
          ...words(16, size % 100),
        ],
      ],
    ]),
  ];
}

async function checksums(): Promise<Subject[]> {
  const [crc, adler] = [await load('crc-32'), await load('adler-32')];
  return [
    ...group('crc-32', [
      ['buf', crc.buf, (size) => [undefined, bytes(size)]],
      ['bstr', crc.bstr, (size) => [undefined, ascii(size), 5]],
      ['str', crc.str, (size) => [undefined, text(size)]],
    ]),
    ...group('adler-32', [
      ['buf', adler.buf, (size) => [undefined, bytes(size)]],
      ['str', adler.str, (size) => [undefined, text(size), 5]],
    ]),
  ];
}

async function inflaters(): Promise<Subject[]> {
  const zlib = (name: string): Promise<Callable> => load(`pako/lib/zlib/${name}.js`);
  // The lengths of DEFLATE's fixed code for literals, from RFC 1951.
  const lengths = Uint16Array.from({ length: 288 }, (_, symbol) => {
    if (symbol < 144 || symbol >= 280) return 8;
    return symbol < 256 ? 9 : 7;
  });
  const stream: Subject['inputs'] = (size) => {
    const plain = Buffer.from(text(size));
    // It reads a few bytes past the end of its input, which compiled code would throw for.
    const packed = Uint8Array.from([...deflateRawSync(plain), 0, 0, 0, 0]);
    return [undefined, packed, new Uint8Array(plain.length)];
  };
  return [
    ...group('pako', [
      ['adler32', await zlib('adler32'), (size) => [undefined, 1, bytes(size), size, 0]],
      ['crc32', await zlib('crc32'), (size) => [undefined, 0, bytes(size), size, 0]],
      [
        'inflate_table',
        await zlib('inftrees'),
        (size) => {
          const [table, work] = [new Int32Array(852), new Uint16Array(288)];
          return [undefined, 1, lengths, 0, 288, table, 0, work, { bits: 9 - (size % 2) }];
        },
      ],
    ]),
    ...group('tiny-inflate', [['inflate', await load('tiny-inflate'), stream]]),
  ];
}

async function signals(): Promise<Subject[]> {
  const FFT = await load<Class>('fft.js');
  const transform = (name: string, parts: number): Row => [
    `FFT#${name}`,
    FFT.prototype[name],
    (size, numbers) => {
      const points = 2 ** Math.ceil(Math.log2(size / 4 + 2));
      return [new FFT(points), numbers(fractions(2 * points)), numbers(fractions(parts * points))];
    },
  ];
  const images: Subject['inputs'] = (size) => {
    const side = Math.ceil(Math.sqrt(size));
    const shades = integers(side * side, 4).flatMap((shade) => [80 * shade, 90, 40 * shade, 255]);
    const changed = shades.map((value, at) => (at % 29 === 0 ? 255 - value : value));
    const [a, b, out] = [shades, changed, shades].map((pixels) => Uint8Array.from(pixels));
    return [undefined, a, b, out, side, side, { threshold: 0.2 }];
  };
  const pair: Subject['inputs'] = (size) => [undefined, text(size / 8), text(size / 7, 1)];
  return [
    ...group('fft.js', [
      transform('transform', 2),
      transform('realTransform', 1),
      transform('inverseTransform', 2),
    ]),
    ...group('pixelmatch', [['pixelmatch', await load('pixelmatch'), images]]),
    ...group('fastest-levenshtein', [
      ['distance', (await load('fastest-levenshtein')).distance, pair],
    ]),
    ...group('js-levenshtein', [['levenshtein', await load('js-levenshtein'), pair]]),
  ];
}

async function statistics(): Promise<Subject[]> {
  const [simple, d3] = [await load('simple-statistics'), await load('d3-array')];
  const data = (size: number, salt = 0): number[] => fractions(size, salt).map((x) => 2.7 * x);
  const one: Subject['inputs'] = (size, numbers) => [undefined, numbers(data(size))];
  const each = (from: Exports, names: string, inexact = false): Row[] =>
    names.split(' ').map((name) => [name, from[name], one, inexact]);
  return [
    ...group('simple-statistics', [
      ...each(simple, 'sum variance rootMeanSquare median'),
      ...each(simple, 'geometricMean sampleSkewness', true),
      [
        'sampleCorrelation',
        simple.sampleCorrelation,
        (size, numbers) => [undefined, numbers(data(size)), numbers(data(size, 1))],
      ],
      [
        'linearRegression',
        simple.linearRegression,
        (size) => [undefined, data(size).map((y, x) => [x, y])],
      ],
      [
        'quickselect',
        simple.quickselect,
        (size, numbers) => [undefined, numbers(data(size)), size >> 1],
      ],
    ]),
    ...group('d3-array', [
      ...each(d3, 'sum mean variance extent maxIndex cumsum fsum'),
      [
        'bisectLeft',
        d3.bisectLeft,
        (size, numbers) => [undefined, numbers(data(size).sort((a, b) => a - b)), 1.5],
      ],
      ['blur', d3.blur, (size, numbers) => [undefined, numbers(data(size)), 2.5]],
    ]),
  ];
}

export async function loadSample(): Promise<Subject[]> {
  const groups = [hashes, checksums, inflaters, signals, statistics];
  return (await Promise.all(groups.map((make) => make()))).flat();
}

export const isRefusal = (error: unknown): error is Error =>
  error instanceof Error && 'code' in error && error.code === 'ERR_IMMINTRIN_COMPILE';
