// What npm offers for the same jobs. These pick their own instructions, whatever the target's cap.
import type * as Crc from '@node-rs/crc32';
import type * as Simsimd from 'simsimd';
import type * as Usearch from 'usearch';
import { begin, offer } from '../../examples/cookbook/nearest';
import type { Contender, Name } from './jobs';

/** A job that it does not do has no key. One that it would do, had it loaded, is undefined. */
export type Package = { readonly [N in Name]?: Contender[N] | undefined };

type Vector = Float32Array | Int8Array | Uint8Array;
type Search<V> = (ids: Int32Array, distances: Float32Array, rows: V, query: V) => void;

/** Undefined unless its binary loads: simsimd would go on in JavaScript without one. */
function load(name: string): unknown {
  const binaries = (): number =>
    Object.keys(require.cache).filter((file) => file.endsWith('.node')).length;
  const before = binaries();
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- it may fail to load
    const loaded: unknown = require(name);
    return binaries() > before ? loaded : undefined;
  } catch {
    return undefined;
  }
}

/** Does `prepare` once for each table, as a user who cares for speed would. */
function remembered<V extends Vector, R>(
  prepare: (rows: V, width: number) => R,
): (rows: V, width: number) => R {
  const results = new WeakMap<V, R>();
  return (rows, width) => {
    const result = results.get(rows) ?? prepare(rows, width);
    results.set(rows, result);
    return result;
  };
}

function rowByRow<V extends Vector>(distance: (row: V, query: V) => number): Search<V> {
  const viewsOf = remembered((rows: V, width) =>
    Array.from(
      { length: rows.length / width },
      (_, row) => rows.subarray(row * width, (row + 1) * width) as V,
    ),
  );
  return (ids, distances, rows, query) => {
    const count = begin(ids, distances, rows.length, query.length);
    const views = viewsOf(rows, query.length);
    for (let row = 0; row < count; row++) offer(ids, distances, row, distance(views[row], query));
  };
}

function simsimd(): Package {
  const peer = load('simsimd') as typeof Simsimd | undefined;
  return {
    cosineSearch: peer && rowByRow<Float32Array>(peer.cosine),
    cosineSearchInt8: peer && rowByRow<Int8Array>(peer.cosine),
    hammingSearch: peer && rowByRow(peer.hamming),
  };
}

function usearch(): Package {
  const peer = load('usearch') as typeof Usearch | undefined;
  // It reads from the start of an array's buffer, whatever the byteOffset, so it gets copies.
  const copyOf = remembered((array: Vector) => array.slice());
  const exactSearch: Search<Vector> | undefined =
    peer &&
    ((ids, distances, rows, query) => {
      const threads = 1;
      const metric = peer.MetricKind.Cos;
      const [table, wanted] = [rows, query].map((array) => copyOf(array, query.length));
      const found = peer.exactSearch(table, wanted, query.length, ids.length, metric, threads);
      ids.set(Array.from(found.keys, Number));
      distances.set(found.distances);
    });
  return { cosineSearch: exactSearch, cosineSearchInt8: exactSearch };
}

function nodeRs(): Package {
  const peer = load('@node-rs/crc32') as typeof Crc | undefined;
  return { crc32c: peer?.crc32c };
}

export function packages(): Readonly<Record<string, Package>> {
  return { simsimd: simsimd(), usearch: usearch(), '@node-rs/crc32': nodeRs() };
}
