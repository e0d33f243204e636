// The time that compiling takes, and its cost to the rest of a program, in fresh processes.
// PROBES, a list with commas, narrows a run.
import { execFileSync } from 'node:child_process';
import { PROBES } from '../compiling/probes';
import { figure, printTable } from '../harness';

const PROCESSES = 9;

const measure = (probe: string): number =>
  Number(
    execFileSync(process.execPath, [require.resolve('../compiling/probes'), probe], {
      encoding: 'utf8',
    }),
  );

// The probes take turns, so that a noisy moment does not spoil the ratio of two of them.
const names = Object.keys(PROBES).filter(
  (name) => process.env.PROBES?.split(',').includes(name) ?? true,
);
const turns = Array.from({ length: PROCESSES }, () => names.map(measure));
const median = (name: string): number =>
  turns.map((turn) => turn[names.indexOf(name)]).sort((a, b) => a - b)[PROCESSES >> 1];

const rows = names.map((name) => [PROBES[name].title, figure(median(name)) + PROBES[name].unit]);
if (names.includes('tangents') && names.includes('tangent')) {
  rows.push(['16 of `_mm512_tan_ps`, over one', figure(median('tangents') / median('tangent'))]);
}
printTable([['Cost', `Median of ${PROCESSES} processes`], ...rows]);
