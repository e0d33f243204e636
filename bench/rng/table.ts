import { figure, printTable, race, speedup } from '../harness';
import type { Sampler } from '../harness';

/** The work's name, our sampler, and one for each peer: undefined if absent, null if it has none. */
export type Row = readonly [string, Sampler | undefined, ...(Sampler | undefined | null)[]];

/** Races each row, and prints our time with each peer's and how many times faster ours is. Gives that for the first peer. */
export function compare(title: string, peers: readonly string[], rows: readonly Row[]): number[] {
  const ratios: number[] = [];
  const lines = rows.map(([work, ours, ...others]) => {
    const times = race({
      ours,
      ...Object.fromEntries(peers.map((peer, i) => [peer, others[i] ?? undefined])),
    });
    const [own, first] = [times.ours, times[peers[0]]];
    if (own !== undefined && first !== undefined) ratios.push(first / own);
    const cell = (peer: string, i: number): string => {
      if (others[i] === null) return '-';
      return others[i] ? `${speedup(times.ours, times[peer])} (${figure(times[peer])})` : 'absent';
    };
    return [work, figure(times.ours), ...peers.map(cell)];
  });
  printTable([[title, 'ns', ...peers], ...lines]);
  return ratios;
}
