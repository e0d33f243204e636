// What the commands `info` and `list` show.
import { cpu } from '../cpu';
import type { Cpu } from '../cpu';
import { allIntrinsics } from '../intrinsics/catalog';
import { lookup } from '../intrinsics/lookup';
import type { IntrinsicInfo } from '../intrinsics/lookup';
import { Options, SELECTING, meetRequirements } from './options';
import { selectorOf } from './selection';
import type { Requirements, Selection } from './types';

/** This machine's CPU. Throws if a required feature is off, and says why it is. */
export function info(options: Requirements = {}): Cpu {
  meetRequirements(new Options('info', options, ['require']));
  return cpu;
}

/** The selected intrinsics, as `lookup` describes them. */
export function list(options: Selection = {}): IntrinsicInfo[] {
  const selects = selectorOf(new Options('list', options, SELECTING));
  return allIntrinsics()
    .filter((intrinsic) => selects(intrinsic))
    .map(({ name }) => lookup(name));
}
