// Functions of npm packages, unchanged: compiled, beside the same once V8 has optimised it.
import { execFileSync } from 'node:child_process';
import { compile, cpu } from 'immintrin';
import { duel, requireClose, side } from '../duel';
import { figure, printTable, speedup } from '../harness';
import { LISTS, isRefusal, loadSample } from '../packages/sample';
import type { Callable, Numbers, Subject } from '../packages/sample';

const SIZE = 8192;
/** Below this, the cost of the call decides. */
const LEAST_MICROSECONDS = 5;

function rowOf({ from, name, f, inputs }: Subject, numbers: Numbers): string[] {
  const sideOf = (g: Callable): ReturnType<typeof side> =>
    side(
      (...args: ReturnType<Subject['inputs']>) => g.call(...args),
      () => inputs(SIZE, numbers),
    );
  try {
    const [theirs, ours] = duel([sideOf(f), sideOf(compile(f))], requireClose);
    const note = theirs < LEAST_MICROSECONDS ? ', a short call' : '';
    return [from, name, figure(ours), figure(theirs), speedup(ours, theirs) + note];
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return [from, name, '', '', 'refused'];
  }
}

async function main(kind: string): Promise<void> {
  const takesList = ({ inputs }: Subject): boolean => inputs.length > 1;
  const sample = (await loadSample()).filter((one) => kind === 'Array' || takesList(one));
  printTable([
    ['Package', `Function, given any list as ${kind}`, 'compiled, µs', 'warm V8, µs', 'Speed-up'],
    ...sample.map((one) => rowOf(one, LISTS[kind])),
  ]);
}

if (cpu.target === 'scalar') {
  console.log('Skipped: on this target a compiled function is the plain one.');
} else if (process.argv.length > 2) {
  void main(process.argv[2]);
} else {
  // V8's code for a function is slower once it has seen two kinds of list.
  for (const kind of Object.keys(LISTS)) {
    execFileSync(process.execPath, [__filename, kind], { stdio: 'inherit' });
  }
}
