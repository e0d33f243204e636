// Names for machine code in Linux's `perf`, in the file that `node --perf-basic-prof` writes.
import { readdirSync, readlinkSync, writeSync } from 'node:fs';

const flags = [...process.execArgv, process.env.NODE_OPTIONS ?? ''].join(' ');
const isWanted = process.platform === 'linux' && /--perf[-_]basic[-_]prof/.test(flags);

/** V8 does not append, so it would overwrite a line that came through any descriptor but its own. */
function isMap(descriptor: string): boolean {
  try {
    return readlinkSync(`/proc/self/fd/${descriptor}`).endsWith(`/perf-${process.pid}.map`);
  } catch {
    // The listing's own descriptor has been closed.
    return false;
  }
}

export function announce(address: bigint, bytes: number, name: string): void {
  if (!isWanted) return;
  const line = `${address.toString(16)} ${bytes.toString(16)} immintrin:${name.replace(/\s/g, ' ')}\n`;
  try {
    const descriptor = readdirSync('/proc/self/fd').find(isMap);
    if (descriptor !== undefined) writeSync(Number(descriptor), line);
  } catch {
    // A profile without names is no reason to fail a call.
  }
}
