// Running any number of cases under an emulator that may die or hang, with as many guests as it takes.
import { mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FEATURES } from '../../features';
import { badInput } from '../errors';
import type { MachineCase } from './cases/build';
import { Linker, PLATFORMS, runtimeFor } from './program/link';
import type { Runtime } from './program/link';
import { runGuest } from './run';
import type { Transcript } from './run';

/**
 * A disk must fit in the memory that emulated machines have by default. A program starts quickly, so
 * its lots are smaller, to save memory here. Below this size the starts cost more than the cases.
 */
const LARGEST_LOTS = { elf: 8192, boot: 32_768 };
const LOT_AFTER_A_STOP = 512;
/** How often a guest may stop for no case's fault before the rest is skipped. */
const MOST_MYSTERIES = 20;

export type Result =
  | undefined
  | { readonly kind: 'skip'; readonly message: string }
  | { readonly kind: 'wrong'; readonly rip: number; readonly places: ReadonlyMap<number, Buffer> }
  | {
      readonly kind: 'crash' | 'hang' | 'garbled' | 'fault';
      readonly rip: number;
      readonly message: string;
      /** It took the emulator with it. */
      readonly fatal: boolean;
    };

/** Says why a case is not to be run, now that these cases have been fatal. */
export type Policy = (next: MachineCase, fatal: readonly MachineCase[]) => string | undefined;

export class Emulator {
  features: readonly string[] = [];
  readonly faults: string[] = [];
  /** In seconds: how long a guest with no cases took. */
  startUp = 0;
  /** The most cases that go into one guest. */
  readonly lot: number;
  readonly #runtime: Runtime;
  readonly #folder: string;
  readonly #path: string;

  /** `close` must be called. */
  constructor(
    private readonly command: string,
    format: keyof typeof PLATFORMS,
    readonly timeout: number,
  ) {
    this.lot = LARGEST_LOTS[format];
    this.#runtime = runtimeFor(PLATFORMS[format]);
    this.#folder = mkdtempSync(join(tmpdir(), 'immintrin-'));
    this.#path = join(this.#folder, format === 'elf' ? 'guest' : 'guest.img');
    process.once('exit', this.close);
  }

  readonly close = (): void => {
    process.off('exit', this.close);
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  };

  async #run(
    cases: readonly MachineCase[],
    timeout: number,
  ): Promise<[Transcript, rips: number[]]> {
    const linker = new Linker(this.#runtime);
    const rips = cases.map((one) => linker.add(one));
    // A program that is still dying cannot be written to.
    rmSync(this.#path, { force: true });
    await writeFile(this.#path, linker.finish(), { mode: this.#runtime.platform.mode });
    return [await runGuest(this.command, this.#path, cases.length, timeout), rips];
  }

  /** Finds the features. Throws if the command does not run a guest. */
  async start(): Promise<void> {
    const started = performance.now();
    const [{ features, stop, log }] = await this.#run([], this.timeout);
    if (features === undefined || stop !== undefined) {
      const reason =
        stop?.kind === 'crash' ? stop.message : [stop?.message, log].filter(Boolean).join(': ');
      throw badInput(
        `the command ${this.command} did not run a guest with no cases to its end: `,
        reason,
      );
    }
    this.features = FEATURES.filter((_, bit) => (features >> BigInt(bit)) % 2n === 1n);
    this.startUp = (performance.now() - started) / 1000;
  }

  /** Why it cannot run an instruction that needs these. */
  obstacle(needed: readonly string[]): string | undefined {
    const missing = needed.find((feature) => !this.features.includes(feature));
    return missing === undefined ? undefined : `the guest's CPU lacks ${missing}`;
  }

  #resultOf({ wrong }: Transcript, index: number, { fault }: MachineCase, rip: number): Result {
    const found = wrong.get(index);
    if (found === undefined || found instanceof Map)
      return found && { kind: 'wrong', rip, places: found };
    const { trap, traps, trapOf } = this.#runtime.platform;
    const nameOf = (number: number): string => traps[number] ?? `${trap} ${number}`;
    const raised = `the instruction raised ${found === null ? 'nothing' : nameOf(found)}`;
    if (fault === undefined) return { kind: 'crash', rip, message: raised, fatal: false };
    const message = `${raised}, and must raise ${nameOf(trapOf(fault))}`;
    return { kind: 'fault', rip, message, fatal: false };
  }

  /** A stop is blamed on a case only if that case does it alone. */
  async #tryAlone(one: MachineCase, timeout: number): Promise<Result> {
    const [transcript, [rip]] = await this.#run([one], timeout);
    const { stop } = transcript;
    return stop ? { ...stop, rip, fatal: true } : this.#resultOf(transcript, 0, one, rip);
  }

  async run(
    cases: readonly MachineCase[],
    policy: Policy,
    timeout = this.timeout,
  ): Promise<Result[]> {
    const results: Result[] = [];
    const fatal: MachineCase[] = [];
    const excuse = (one: MachineCase): string | undefined =>
      this.faults.length >= MOST_MYSTERIES
        ? 'the emulator stops too often'
        : (this.obstacle(one.features) ?? policy(one, fatal));

    for (let from = 0, size = this.lot; from < cases.length;) {
      const lot: number[] = [];
      for (; from < cases.length && lot.length < size; from++) {
        const message = excuse(cases[from]);
        results[from] = message === undefined ? undefined : { kind: 'skip', message };
        if (message === undefined) lot.push(from);
      }
      if (lot.length === 0) break;
      const [transcript, rips] = await this.#run(
        lot.map((index) => cases[index]),
        timeout,
      );
      const { stop, begun } = transcript;
      const done = stop ? Math.max(begun - 1, 0) : lot.length;
      for (let at = 0; at < done; at++)
        results[lot[at]] = this.#resultOf(transcript, at, cases[lot[at]], rips[at]);
      size = stop ? Math.min(LOT_AFTER_A_STOP, size) : Math.min(4 * size, this.lot);
      if (stop === undefined) continue;

      const suspect = cases[lot[done]];
      const result = (results[lot[done]] = await this.#tryAlone(suspect, timeout));
      from = lot[done] + 1;
      if (result && 'fatal' in result && result.fatal) {
        fatal.push(suspect);
      } else {
        const { name } = suspect.placement.spelling.intrinsic;
        this.faults.push(`it stopped at a case of ${name} that it can run alone: ${stop.message}`);
        size = Math.ceil(size / 4);
      }
    }
    return results;
  }
}
