// Giving registers to a call. What is live across it leaves the registers that it overwrites.
//
//   v2 = call f(v1)           copy r12, r1     v0 waits where f does not write, or else in its slot
//   v3 = add(v0, v2)    =>    copy r1, r2      v1 goes to the first argument's register
//                             call f
//                             add r1, r12
import type { Call, Passing, Virtual } from './code';
import type { Cursor } from './liveness';
import type { BasicBlock, Machine } from './machine';
import type { Mover, State } from './moves';
import type { Registers } from './registers';

export class CallAllocator<T, I> {
  constructor(
    private readonly machine: Machine<T, I>,
    private readonly cursor: Cursor,
    private readonly registers: Registers,
    private readonly mover: Mover<T, I>,
  ) {}

  pass(code: BasicBlock<I>['code'], { args, fixed }: Passing): void {
    if (args.length === 0) return;
    const to: State = [];
    for (const value of fixed) to[value.first] = value;
    this.mover.resolve(code, this.registers.state, to, fixed, args);
  }

  /** Of values that have arrived in their `first` registers. */
  receive(code: BasicBlock<I>['code'], values: readonly Virtual[]): void {
    const { registers } = this;
    const used = values.filter(({ uses }) => uses.length > 0);
    for (const value of used) registers.assign(value, value.first);
    code.push(...used);
  }

  /** A `cold` call stores what it must by itself, so that the usual path has no store for its sake. */
  allocate(code: BasicBlock<I>['code'], call: Call<T>, cold: boolean): void {
    const { machine, cursor, registers } = this;
    const { clobbers, args } = call;
    const { state } = registers;
    const saved: [Virtual, number][] = [];
    state.forEach((value, register) => {
      if (value && !cursor.isLive(value) && !args.includes(value)) state[register] = undefined;
    });
    registers.locked.push(...clobbers);
    for (const register of clobbers) {
      const value = state[register];
      registers.touched.add(register);
      if (value === undefined || !cursor.isLive(value)) continue;
      if (cold) {
        if (!value.source) code.push(machine.store(value, register));
        saved.push([value, register]);
      } else if (!value.source && !value.spilled) {
        const safe = registers.spare(value);
        if (safe < 0) continue;
        code.push(machine.copy(value, safe, register));
        registers.assign(value, safe);
      }
    }
    registers.locked.length = 0;
    this.pass(code, call);
    for (const template of call.code) code.push(machine.place(template));
    for (const register of clobbers) state[register] = undefined;
    this.receive(code, call.results);
    const displaced = saved.filter(([, register]) => state[register] !== undefined);
    const restore = (value: Virtual, register: number): void => {
      if (register < 0) return;
      code.push(machine.load(value, register));
      registers.assign(value, register);
    };
    for (const [value, register] of saved) if (!state[register]) restore(value, register);
    for (const [value] of displaced) restore(value, registers.spare(value));
  }
}
