// A table of vectors in shared memory, and a search of it on every core.
import { alloc, compile, parallel } from 'immintrin';
import { Random } from 'immintrin/random';
import { cosineSearch } from '../cookbook/cosine';
import { begin, offer } from '../cookbook/nearest';

export const [ROWS, WIDTH, TOP] = [100_000, 384, 10];
const BLOCKS = 64;

export const randomTable = (rows = ROWS): Float32Array =>
  new Random({ seed: 'table' }).normal(alloc(Float32Array, rows * WIDTH, { shared: true }));

/** The rows nearest to the query. Each block of rows finds its own, and those are merged in order. */
export const search = compile(
  (rows: Float32Array, query: Float32Array) => {
    const [ids, distances] = [new Int32Array(TOP), new Float32Array(TOP)];
    const width = query.length;
    const each = Math.ceil(begin(ids, distances, rows.length, width) / BLOCKS);
    const blockIds = new Int32Array(BLOCKS * TOP);
    const blockDistances = new Float32Array(BLOCKS * TOP);
    parallel(BLOCKS, (block) => {
      cosineSearch(
        blockIds.subarray(block * TOP, (block + 1) * TOP),
        blockDistances.subarray(block * TOP, (block + 1) * TOP),
        rows.subarray(block * each * width, (block + 1) * each * width),
        query,
      );
    });
    for (let at = 0; at < blockIds.length; at++)
      offer(ids, distances, Math.floor(at / TOP) * each + blockIds[at], blockDistances[at]);
    return { ids, distances };
  },
  { uses: () => [BLOCKS, TOP, begin, cosineSearch, offer, parallel] },
);

export type Found = ReturnType<typeof search>;

export interface Task {
  readonly rows: Float32Array;
  readonly query: Float32Array;
}

/** For a pool of workers, which have a core each already. */
export const searchAlone = ({ rows, query }: Task): Found =>
  search.with({ threads: 1 })(rows, query);
