// What the suites print, read back as tables. A suite is run when it is first asked for.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export type Row = readonly string[];

const KEPT = join(__dirname, '..', '..', 'figures');

/** These leave out what no page shows. */
function narrowing(suite: string, target: string): NodeJS.ProcessEnv {
  return {
    SCALES: '1',
    PROBES: 'kernel,first,second,call,bystander',
    LENGTHS: target === 'avx512' ? undefined : suite === 'loops' ? '16384' : '65536',
  };
}

export class Table {
  constructor(
    readonly heading: Row,
    readonly rows: readonly Row[],
  ) {}

  /** The first cell of each row. */
  get names(): string[] {
    return this.rows.map(([name]) => name);
  }

  /** The rows that begin with these cells. */
  where(...cells: string[]): Table {
    const rows = this.rows.filter((row) => cells.every((cell, at) => row[at] === cell));
    if (rows.length === 0) throw new Error(`no row begins with ${cells.join(', ')}`);
    return new Table(this.heading, rows);
  }

  /** The first column whose heading begins so, as numbers. A cell that has none is NaN. */
  column(title: string): number[] {
    const at = this.heading.findIndex((cell) => cell.startsWith(title));
    if (at < 0) throw new Error(`no column "${title}" in ${this.heading.join(', ')}`);
    return this.rows.map((row) => {
      if (row[at] === 'absent') throw new Error(`the peer in "${this.heading[at]}" is absent`);
      return parseFloat(row[at].replaceAll(',', ''));
    });
  }

  value(title: string, ...cells: string[]): number {
    return this.where(...cells).column(title)[0];
  }
}

export function forgetResults(): void {
  rmSync(KEPT, { recursive: true, force: true });
}

function outputOf(suite: string, target: string): string {
  const file = join(KEPT, `${suite}-${target}.md`);
  if (!existsSync(file)) {
    mkdirSync(KEPT, { recursive: true });
    const start = Date.now();
    const output = execFileSync(process.execPath, [join(__dirname, '..', 'suites', suite)], {
      env: { ...process.env, ...narrowing(suite, target), IMMINTRIN_TARGET: target },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    writeFileSync(file, output);
    console.log(`${suite} on ${target}: ${Math.round((Date.now() - start) / 1000)} s`);
  }
  return readFileSync(file, 'utf8');
}

/** The tables that a suite prints, in their order. */
export function tablesOf(suite: string, target = 'avx512'): Table[] {
  return [...outputOf(suite, target).matchAll(/(?:^\|.*\n)+/gm)].map(([text]) => {
    const [heading, , ...rows] = text
      .trimEnd()
      .split('\n')
      .map((line) =>
        line
          .slice(1, -1)
          .split('|')
          .map((cell) => cell.trim()),
      );
    return new Table(heading, rows);
  });
}
