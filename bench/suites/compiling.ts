// The time that compiling takes, and its cost to the rest of a program, in fresh processes.
import { execFileSync } from 'node:child_process';
import { PROBES } from '../compiling/probes';
import { figure, printTable } from '../harness';

const PROCESSES = 9;

function median(probe: string): number {
  const command = [require.resolve('../compiling/probes'), probe];
  const figures = Array.from({ length: PROCESSES }, () =>
    Number(execFileSync(process.execPath, command, { encoding: 'utf8' })),
  );
  return figures.sort((a, b) => a - b)[PROCESSES >> 1];
}

printTable([
  ['cost', `median of ${PROCESSES} processes`],
  ...Object.entries(PROBES).map(([name, { title, unit }]) => [title, figure(median(name)) + unit]),
]);
