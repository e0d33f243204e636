// What `explain` says of the passes' results: the checks that are left in innermost loops, the steps
// that leave the machine code, and whether there is enough work to repay a call.
import { some, walk } from '../ir/nodes';
import type { Loop, Statement, Value } from '../ir/nodes';
import type { Program } from '../ir/program';
import { POWER, ROUTINE_NAMES } from '../ir/routines';

/** A call from JavaScript costs about as much as so many operations. */
const CALL_COST = 150;
const COSTS: Readonly<Record<string, number | undefined>> = {
  fmaths: 40,
  runtime: CALL_COST,
  call: CALL_COST,
};

const CHECKED =
  'this index is checked in every iteration. That moves out of the loop if the index steps by a constant, and goes if the index is masked to fit an array of constant length';
const IN_DOUBLES =
  'this index is computed in doubles, and converted in every iteration. Compute it from integers, or cut it with | 0';

export const isInnermost = ({ body }: Loop): boolean => !some(body, ({ kind }) => kind === 'loop');

function isFromDouble({ op, args, depth }: Value, loop: Loop): boolean {
  if (depth < loop.depth) return false;
  return (
    op === 'truncate' ||
    ((op === 'select' || op === 'add') && args.some((arg) => isFromDouble(arg, loop)))
  );
}

function noteChecks({ remarks }: Program, loop: Loop): void {
  const guarded = new Set<Value>();
  walk(loop.body, (statement) => {
    if (statement.kind === 'guard') guarded.add(statement.condition);
    if (statement.kind !== 'value') return;
    const { op, args, safety, position } = statement;
    if (op === 'element' && isFromDouble(args[1], loop))
      remarks.push({ kind: 'checked', position, message: IN_DOUBLES });
    else if (typeof safety === 'object' && guarded.has(safety))
      remarks.push({ kind: 'checked', position, message: CHECKED });
  });
}

function noteHostCall({ remarks }: Program, { op, n, args, position }: Value): void {
  if (op !== 'runtime' || !ROUTINE_NAMES[n].startsWith('host')) return;
  const message =
    args[0].n === POWER
      ? '`**` calls the engine, for its last bit. Math.pow and products are compiled'
      : 'this calls back into JavaScript, at the cost of a call or more. Keep it out of hot loops';
  remarks.push({ kind: 'javascript', position, message });
}

/** Before loops are vectorised, while their accesses still have their checks. */
export function findSlowSteps(program: Program): void {
  let work = 0;
  const visit = (body: readonly Statement[]): void => {
    for (const statement of body) {
      if (statement.kind === 'value') {
        work += COSTS[statement.op] ?? (statement.intrinsic?.topic === 'maths' ? CALL_COST : 1);
        noteHostCall(program, statement);
      } else if (statement.kind === 'loop') {
        work = Infinity;
        if (statement.role !== 'remainder' && statement.position && isInnermost(statement))
          noteChecks(program, statement);
        visit(statement.body);
      } else if (statement.kind === 'block' || (statement.kind === 'when' && !statement.cold)) {
        visit(statement.body);
      }
    }
  };
  for (const { body } of program.functions) visit(body);
  if (work >= CALL_COST) return;
  const message =
    'the function does less work than a call from JavaScript costs. Compile its caller, which will inline it';
  program.remarks.push({ kind: 'small', position: undefined, message });
}
