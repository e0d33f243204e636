// Checks that a Linux binary needs no newer system library than Node's own binaries do.
import { execFileSync } from 'node:child_process';

/** The newest versions that the official Node 20 for Linux imports. */
const NEWEST: Readonly<Record<string, string | undefined>> = {
  GLIBC: '2.28',
  GLIBCXX: '3.4.21',
  CXXABI: '1.3.9',
  GCC: '3.4',
};

/** Each import that is too new, with its version. */
export function tooNewSymbols(binary: string): string[] {
  const table = execFileSync('readelf', ['--dyn-syms', '--wide', binary], { encoding: 'utf8' });
  const imports = [...table.matchAll(/ UND (\S+@([A-Z]+)_([\d.]+))/g)];
  if (imports.length === 0) throw new Error(`${binary} has no versioned imports to check`);
  return imports
    .filter(
      ([, , library, version]) =>
        version.localeCompare(NEWEST[library] ?? '0', 'en', { numeric: true }) > 0,
    )
    .map(([, symbol]) => symbol);
}
