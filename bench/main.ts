// `npm run bench [suite...] [--target name...]`: each suite in a process of its own for each target.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Command, Option, Argument } from 'commander';
import { cpu } from 'immintrin';
import { rewriteFigures } from './figures/pages';
import { forgetResults } from './figures/results';

const TARGETS = ['avx512', 'avx2', 'sse2', 'scalar'];
const available = TARGETS.slice(TARGETS.indexOf(cpu.target));
const known = readdirSync(join(__dirname, 'suites')).map((file) => file.replace(/\.js$/, ''));

const program = new Command('npm run bench --')
  .addArgument(new Argument('[suites...]').choices(known))
  .addOption(new Option('--target <names...>').choices(available).default(available))
  .addOption(
    new Option('--docs', 'run what the docs have figures of, and rewrite those').conflicts(
      'target',
    ),
  )
  .addOption(
    new Option('--resume', 'the same, but keep the results in out/figures').implies({ docs: true }),
  )
  .parse();
const options = program.opts<{ target: string[]; docs?: true; resume?: true }>();

function show(suites: readonly string[]): void {
  for (const suite of suites) {
    for (const target of options.target) {
      console.log(`\n## ${suite} on ${target}\n`);
      const { status } = spawnSync(process.execPath, [join(__dirname, 'suites', `${suite}.js`)], {
        env: { ...process.env, IMMINTRIN_TARGET: target },
        stdio: 'inherit',
      });
      if (status !== 0) process.exitCode = 1;
    }
  }
}

console.log(`${cpu.brand || process.arch}, Node ${process.version}`);
if (options.docs) {
  if (program.args.length > 0) program.error('error: --docs chooses its own suites');
  if (cpu.target !== 'avx512') program.error('error: --docs needs a CPU with AVX-512');
  if (!options.resume) forgetResults();
  rewriteFigures();
  console.log('docs/speed.md names the machine. Change that if this is another.');
} else {
  show(program.args.length > 0 ? program.args : known);
}
