// Names for machine code in Linux's `perf`, in the file that `node --perf-basic-prof` starts.
import { appendFileSync } from 'node:fs';

const flags = [...process.execArgv, process.env.NODE_OPTIONS ?? ''].join(' ');
const isWanted = process.platform === 'linux' && /--perf[-_]basic[-_]prof/.test(flags);

export function announce(address: bigint, bytes: number, name: string): void {
  if (!isWanted) return;
  const line = `${address.toString(16)} ${bytes.toString(16)} immintrin:${name.replace(/\s/g, ' ')}\n`;
  try {
    appendFileSync(`/tmp/perf-${process.pid}.map`, line);
  } catch {
    // A profile without names is no reason to fail a call.
  }
}
