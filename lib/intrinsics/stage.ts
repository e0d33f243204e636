// This thread's staging buffer. Reading a typed array through Node-API costs many times an empty
// call, so arguments and results are copied through memory that both sides already know.
import { addon } from '../addon';
import { cpu } from '../cpu';
import { featureBits } from '../features';
import { DEFAULT_MXCSR, MXCSR } from './frame';

export const stage = addon.openStage(featureBits(cpu.features));

/** The frame as 32-bit words. Word `MXCSR` is this thread's MXCSR between calls. */
export const words = new Int32Array(stage.frame);

words[MXCSR] = DEFAULT_MXCSR;
