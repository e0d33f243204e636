// This thread's staging buffer. Reading a typed array through Node-API costs many times an empty
// call, so arguments and results are copied through memory that both sides already know.
import type { Stage } from '../../types/addon/intrinsics';
import { addon } from '../addon';
import { cpu } from '../cpu';
import { featureBits } from '../features';
import { DEFAULT_MXCSR, MXCSR } from './frame';

// No other thread sees it. Shared memory cannot be detached, which spares each call a check.
const Memory = typeof SharedArrayBuffer === 'function' ? SharedArrayBuffer : ArrayBuffer;

/** V8 promises no alignment. A frame on a cache line is quicker, and is soon found. */
function newFrame(): Int32Array {
  for (let tries = 1; ; tries++) {
    const frame = new Int32Array(new Memory(addon.frameBytes));
    if (addon.bytesToAlign(frame) === 0 || tries === 32) return frame;
  }
}

/** A frame as 32-bit words, with an MXCSR of its own, and the calls that work on it. */
export function openStage(): [words: Int32Array, calls: Stage] {
  const frame = newFrame();
  const calls = addon.openStage(featureBits(cpu.features), frame);
  frame[MXCSR] = DEFAULT_MXCSR;
  return [frame, calls];
}

const [threadWords, threadCalls] = openStage();

/** Word `MXCSR` is this thread's MXCSR between calls. */
export const words = threadWords;

export const stage = { ...threadCalls, frame: words.buffer as ArrayBuffer };
