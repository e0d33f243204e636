// Finding a run of branches that test one integer for equality with constants, as `switch` gives.
//
//   when eq(x, 1) { A }                          switch x
//   when or(eq(x, 2), eq(x, 5)) { B }     =>       1: A;  2, 5: B;  3, 4: C
//   when or(eq(x, 3), eq(x, 4)) { C }
import { known } from '../ir/nodes';
import type { Statement, Value, When } from '../ir/nodes';

export interface Run {
  readonly subject: Value;
  /** No case is in two of them. */
  readonly arms: readonly { readonly when: When; readonly cases: readonly number[] }[];
  /** The conditions' own values, from between the branches. */
  readonly between: readonly Value[];
  /** The index of the statement after the last branch. */
  readonly end: number;
}

/** Fewer are as quick one after another. */
const FEWEST_CASES = 5;
/** So that the difference of two cases fits an instruction too. */
const LARGEST_CASE = 2 ** 31 - 1;

/** The values of the subject that make the condition hold, if it is of that form. */
function casesOf(condition: Value): { subject: Value; cases: number[] } | undefined {
  let subject: Value | undefined;
  const cases: number[] = [];
  const parts = new Set([condition]);
  for (const { op, args } of parts) {
    if (op === 'or') {
      for (const arg of args) parts.add(arg);
      continue;
    }
    const number = op === 'eq' ? known(args[1]) : undefined;
    if (number === undefined || Math.abs(number) > LARGEST_CASE) return undefined;
    if ((subject ??= args[0]) !== args[0]) return undefined;
    cases.push(number);
  }
  return subject && { subject, cases };
}

/** The run that starts with the branch at `start`, if it is long enough to pay. */
export function runAt(body: readonly Statement[], start: number): Run | undefined {
  const arms: Run['arms'][number][] = [];
  const between: Value[] = [];
  const seen = new Set<number>();
  let subject: Value | undefined;
  let [end, kept] = [start, 0];
  for (let index = start; index < body.length; index++) {
    const statement = body[index];
    if (statement.kind === 'value' && (statement.op === 'eq' || statement.op === 'or')) {
      between.push(statement);
      continue;
    }
    const found = statement.kind === 'when' ? casesOf(statement.condition) : undefined;
    if (found === undefined || (subject ??= found.subject) !== found.subject) break;
    const cases = found.cases.filter((number) => !seen.has(number) && seen.add(number));
    if (cases.length === 0) break;
    arms.push({ when: statement as When, cases });
    [end, kept] = [index + 1, between.length];
  }
  if (subject === undefined || seen.size < FEWEST_CASES) return undefined;
  return { subject, arms, between: between.slice(0, kept), end };
}
