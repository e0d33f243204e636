// `npm run bench [suite...] [--target name...]`: each suite in a process of its own for each target.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Command, Option, Argument } from 'commander';
import { cpu } from 'immintrin';

const TARGETS = ['avx512', 'avx2', 'sse2', 'scalar'];
const available = TARGETS.slice(TARGETS.indexOf(cpu.target));
const known = readdirSync(join(__dirname, 'suites')).map((file) => file.replace(/\.js$/, ''));

const program = new Command('npm run bench --')
  .addArgument(new Argument('[suites...]').choices(known))
  .addOption(new Option('--target <names...>').choices(available).default(available))
  .parse();

console.log(`${cpu.brand || process.arch}, Node ${process.version}`);
for (const suite of program.args.length > 0 ? program.args : known) {
  for (const target of program.opts<{ target: string[] }>().target) {
    console.log(`\n## ${suite} on ${target}\n`);
    const { status } = spawnSync(process.execPath, [join(__dirname, 'suites', `${suite}.js`)], {
      env: { ...process.env, IMMINTRIN_TARGET: target },
      stdio: 'inherit',
    });
    if (status !== 0) process.exitCode = 1;
  }
}
