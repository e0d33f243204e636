// Which intrinsics and instructions `only`, `exclude` and `feature` leave.
import picomatch from 'picomatch';
import type { Intrinsic } from '../../types/catalog';
import { FEATURES } from '../features';
import { allIntrinsics } from '../intrinsics/catalog';
import { unmet } from './errors';
import { namesMatching, suggestion } from './names';
import type { Options } from './options';

/** With a mnemonic, it is about that one of the intrinsic's instructions, and otherwise about any. */
export type Selector = (intrinsic: Intrinsic, mnemonic?: string) => boolean;

/** The instructions that a command can run for each intrinsic. It is asked for only if it is needed. */
export type Mnemonics = () => ReadonlyMap<Intrinsic, readonly string[]>;

const ownMnemonics: Mnemonics = () =>
  new Map(
    allIntrinsics().map(
      (one) => [one, [one.encoding?.mnemonic ?? one.wraps ?? []].flat()] as const,
    ),
  );

class Patterns {
  readonly mnemonics = new Set<string>();
  readonly #names = new Set<string>();
  readonly #matches: (name: string) => boolean;

  /** A glob is held against mnemonics only if it matches no intrinsic. */
  constructor(globs: readonly string[], table: Mnemonics) {
    this.#matches = picomatch([...globs], { nocase: true });
    for (const glob of globs) {
      const names = namesMatching(glob);
      for (const name of names) this.#names.add(name);
      if (names.length > 0) continue;
      const matches = picomatch(glob, { nocase: true });
      const known = [...new Set([...table().values()].flat())];
      const found = known.filter((mnemonic) => matches(mnemonic));
      for (const mnemonic of found) this.mnemonics.add(mnemonic);
      // One typo among several patterns would otherwise test less than was meant, and pass.
      if (found.length === 0 && ![...table().keys()].some(({ name }) => matches(name)))
        throw unmet(`no intrinsic matches ${glob}, nor any mnemonic${suggestion(glob, known)}`);
    }
  }

  /** Only the names of instructions that have no intrinsic start with a letter. */
  names({ name }: Intrinsic): boolean {
    return name.startsWith('_') ? this.#names.has(name) : this.#matches(name);
  }
}

export function selectorOf(options: Options, mnemonics = ownMnemonics): Selector {
  let made: ReturnType<Mnemonics> | undefined;
  const table: Mnemonics = () => (made ??= mnemonics());
  const features: string[] = options.strings('feature', FEATURES);
  const globs = options.strings('only');
  const [only, excluded] = [globs, options.strings('exclude')].map(
    (some) => new Patterns(some, table),
  );
  return (intrinsic, mnemonic) => {
    if (features.length > 0 && !intrinsic.features.some((one) => features.includes(one)))
      return false;
    if (excluded.names(intrinsic)) return false;
    const isNamed = globs.length === 0 || only.names(intrinsic);
    const own = mnemonic === undefined ? (made?.get(intrinsic) ?? []) : [mnemonic];
    const left = own.filter((one) => !excluded.mnemonics.has(one));
    if (own.length > 0 && left.length === 0) return false;
    return isNamed || left.some((one) => only.mnemonics.has(one));
  };
}
