// The folder of `--reproducers`: a program and its source for each way in which an instruction fails.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { writeWhole } from '../corpus/write';
import { badInput, messageOf } from '../errors';
import type { MachineCase } from './cases/build';
import { reproducerOf } from './program/reproducer';
import type { Wrong } from './program/reproducer';

export class Reproducers {
  readonly #first = new Map<string, readonly [MachineCase, Wrong]>();

  private constructor(private readonly folder: string) {}

  /** Before the run, so that a bad path costs none. */
  static async open(folder: string): Promise<Reproducers> {
    await mkdir(folder, { recursive: true }).catch((error: unknown) => {
      throw badInput(`cannot make the folder ${folder}: ${messageOf(error)}`);
    });
    return new Reproducers(folder);
  }

  /** `entry` is the baseline's line for the failure. Gives the program's path, if this case gets one. */
  add(entry: string, one: MachineCase, wrong: Wrong): string | undefined {
    const name = entry.replaceAll(' ', '-');
    if (this.#first.has(name)) return undefined;
    this.#first.set(name, [one, wrong]);
    return join(this.folder, name);
  }

  /** Gives the programs' paths. `usable` are the features of the guest's CPU. */
  async write(usable: readonly string[]): Promise<string[]> {
    const paths: string[] = [];
    for (const [name, [one, wrong]] of this.#first) {
      const { program, assembly } = reproducerOf(one, name, wrong, usable);
      const path = join(this.folder, name);
      await writeWhole(path, [program], undefined, 0o777);
      await writeWhole(`${path}.s`, [assembly]);
      paths.push(path);
    }
    return paths.sort();
  }
}
