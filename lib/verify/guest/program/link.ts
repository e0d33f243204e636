// Puts a runtime and cases together into one file.
import { featureBits } from '../../../features';
import type { Feature } from '../../../features';
import { badInput } from '../../errors';
import { MOST_IMAGE_BYTES, RUNTIME, STUBS } from '../addresses';
import { assembleAt } from '../cases/assemble';
import type { MachineCase } from '../cases/build';
import type { Tolerance } from '../cases/tolerances';
import { wordOf } from '../state';
import type { Patch } from '../state';
import { assemble } from './assembler';
import type { Code } from './assembler';
import { BOOT } from './boot';
import { needsOf } from './context';
import { ELF } from './elf';
import type { Platform } from './platform';
import { readableReports, terseReports } from './reports';
import { runtimeSource } from './runtime';
import { END_OF_LIST, LINKED, RECORD } from './variables';

export const PLATFORMS = { elf: ELF, boot: BOOT } as const;

const JMP = 0xe9;
const CODE_ALIGNMENT = 0x10000;
/** No record or instruction is longer. */
const LONGEST = 4096;

export interface Runtime extends Code {
  readonly platform: Platform;
  /** Whether it prints for people, and so needs the instructions' text. */
  readonly readable: boolean;
}

/** With `examples` it prints for people, and otherwise for run.ts. */
export function runtimeFor(platform: Platform, examples?: number): Runtime {
  const readable = examples !== undefined;
  const reports = readable ? readableReports(examples, platform.trap) : terseReports();
  return { ...assemble(RUNTIME, runtimeSource(platform.source, reports)), platform, readable };
}

/** Bytes that are written in order. */
class Section {
  size = 0;
  readonly #pieces: Buffer[] = [];
  #piece = Buffer.alloc(0);
  #used = 0;

  /** `write` gets room for `LONGEST` bytes, and gives where it has stopped. */
  add(write: (out: Buffer, at: number) => number): void {
    if (this.#used + LONGEST > this.#piece.length) {
      this.#pieces.push(this.#piece.subarray(0, this.#used));
      [this.#piece, this.#used] = [Buffer.alloc(2 ** 17), 0];
    }
    const end = write(this.#piece, this.#used);
    this.size += end - this.#used;
    this.#used = end;
  }

  get pieces(): Buffer[] {
    return [...this.#pieces, this.#piece.subarray(0, this.#used)];
  }
}

function putPatches(patches: readonly Patch[], out: Buffer, start: number): number {
  let end = start;
  for (const { at, bytes } of patches) {
    end = out.writeUInt8(bytes.length, out.writeUInt16LE(at, end));
    out.set(bytes, end);
    end += bytes.length;
  }
  return out.writeUInt16LE(END_OF_LIST, end);
}

const bitsOf = new WeakMap<readonly string[], Buffer>();

export class Linker {
  readonly #stubs = new Section();
  readonly #records = new Section();
  readonly #pool = new Section();
  readonly #pooled = new Map<string, number>();
  #lastName = '';

  constructor(private readonly runtime: Runtime) {}

  #poolOffset({ free, mask, least, most }: Tolerance): number {
    const words = [free, mask, least, most];
    const key = words.join();
    const offset = this.#pooled.get(key) ?? this.#pool.size;
    if (offset === this.#pool.size)
      this.#pool.add((out, at) => words.reduce((end, word) => out.writeBigUInt64LE(word, end), at));
    this.#pooled.set(key, offset);
    return offset;
  }

  /** Gives the address of its instruction. */
  add(one: MachineCase): number {
    const { labels, readable, platform } = this.runtime;
    const rip = STUBS + this.#stubs.size;
    const { bytes, text } = assembleAt(one, rip);
    this.#stubs.add((out, at) => {
      out.set(bytes, at);
      out[at + bytes.length] = JMP;
      const next = rip + bytes.length + 5;
      return out.writeInt32LE((labels.get('returned') ?? 0) - next, at + bytes.length + 1);
    });

    const { name } = one.placement.spelling.intrinsic;
    const memory = one.placement.memory ? `, mem at 0x${one.window.toString(16)}` : '';
    const { variation } = one.placement;
    const remark = variation ? `; ${variation.text}` : '';
    const strings = readable
      ? `${name === this.#lastName ? '' : name}\0${text()} (${Buffer.from(bytes).toString('hex')}${memory}${remark})\0`
      : '\0\0';
    this.#lastName = name;
    const features = bitsOf.get(one.features) ?? wordOf(featureBits(one.features as Feature[]));
    bitsOf.set(one.features, features);
    this.#records.add((out, at) => {
      out.writeUInt32LE(rip, at + RECORD.code);
      out.writeUInt32LE(one.window, at + RECORD.window);
      out.set(features, at + RECORD.features);
      out[at + RECORD.trap] = one.fault === undefined ? 0 : platform.trapOf(one.fault) + 1;
      out[at + RECORD.needs] = needsOf(one);
      let end = at + RECORD.strings + out.write(strings, at + RECORD.strings, 'latin1');
      end = putPatches(one.after, out, putPatches(one.before, out, end));
      for (const tolerance of one.tolerances)
        end = out.writeUInt32LE(this.#poolOffset(tolerance), out.writeUInt16LE(tolerance.at, end));
      end = out.writeUInt16LE(END_OF_LIST, end);
      out.writeUInt32LE(end - at, at + RECORD.size);
      return end;
    });
    if (this.#stubs.size + this.#records.size + this.#pool.size > MOST_IMAGE_BYTES)
      throw badInput('the guest would be larger than 1 GiB; ask for fewer cases, or for a shard');
    return rip;
  }

  /** The pieces of the file. A guest for people prints `title` first. */
  finish(title = ''): Buffer[] {
    const { bytes, labels, platform } = this.runtime;
    const runtime = Buffer.concat([bytes], STUBS - RUNTIME);
    const padding = Buffer.alloc(CODE_ALIGNMENT - (this.#stubs.size % CODE_ALIGNMENT));
    const records = STUBS + this.#stubs.size + padding.length;
    const pool = records + this.#records.size + 4;
    const linked = (labels.get('linked') ?? 0) - RUNTIME;
    runtime.writeUInt32LE(records, linked + LINKED.records);
    runtime.writeUInt32LE(pool, linked + LINKED.pool);
    runtime.writeUInt32LE(pool + this.#pool.size, linked + LINKED.title);
    const code = [runtime, ...this.#stubs.pieces, padding];
    const tables = [
      ...this.#records.pieces,
      Buffer.alloc(4),
      ...this.#pool.pieces,
      Buffer.from(`${title}\0`),
    ];
    return platform.wrap([...code, ...tables], records - RUNTIME, labels);
  }
}
