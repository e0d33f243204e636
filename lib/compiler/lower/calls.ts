// Calls in the target's registers: wide vectors go in pieces, and what finds no register goes by way
// of the context. With SSE2, and if there were three vector registers:
//
//   call f(v1: v512)   =>   store(context + 64, v1[3])
//                           call f(v1[0], v1[1], v1[2])
//
// The receiver reads its share of the context before anything else runs, so recursion is safe.
import { BYTES, vectorOf } from '../ir/nodes';
import type { Func, Type, Value } from '../ir/nodes';
import type { Program } from '../ir/program';
import type { Features } from '../target';
import type { Emitter } from './emitter';

/** It is in the register of this number among those that are passed, or else at this offset. */
type Piece = { readonly type: Type } & ({ readonly index: number } | { readonly offset: number });

/** The pieces of each value. */
type Passing = readonly (readonly Piece[])[];

interface Signature {
  readonly params: Passing;
  readonly results: Passing;
}

const signatures = new WeakMap<Func, Signature>();

export function piecesOf(type: Type, { vectorBytes }: Features): Type[] {
  const count = BYTES[type] / vectorBytes;
  return count > 1 ? Array<Type>(count).fill(vectorOf(vectorBytes)) : [type];
}

function passingOf(types: readonly Type[], { context }: Program, target: Features): Passing {
  const left = { ...target.argumentRegisters };
  let index = 0;
  return types.map((whole) =>
    piecesOf(whole, target).map((type) =>
      left[type === 'int' ? 'general' : 'vector']-- > 0
        ? { type, index: index++ }
        : { type, offset: context.reserve(BYTES[type]) },
    ),
  );
}

export class Calls {
  constructor(
    private readonly x: Emitter,
    private readonly program: Program,
  ) {}

  /** A caller may be lowered before its callee, so the first to ask changes the callee's results. */
  private signatureOf(func: Func): Signature {
    let signature = signatures.get(func);
    if (signature) return signature;
    const [params, results] = [func.params.map(({ type }) => type), func.results].map((types) =>
      passingOf(types, this.program, this.x.target),
    );
    func.results = results.flat().flatMap((piece) => ('index' in piece ? [piece.type] : []));
    signatures.set(func, (signature = { params, results }));
    return signature;
  }

  /** Gives the pieces that go in registers. */
  private send(passing: Passing, values: readonly Value[]): Value[] {
    const { x } = this;
    const pieces = passing.flat();
    return values
      .flatMap((value) => x.inRegisters(value))
      .filter((value, at) => {
        const piece = pieces[at];
        if ('offset' in piece) x.b.store(x.b.address('context', piece.offset), value);
        return 'index' in piece;
      });
  }

  private receive(
    pieces: readonly Piece[],
    inRegister: (index: number, type: Type) => Value,
  ): Value {
    const { b } = this.x;
    return b.join(
      pieces.map((piece) =>
        'index' in piece
          ? inRegister(piece.index, piece.type)
          : b.reload(piece.type, b.address('context', piece.offset)),
      ),
    );
  }

  /** Gives the function its new parameters, and returns what stands for each old one. */
  enter(func: Func): Value[] {
    const params: Value[] = [];
    const values = this.signatureOf(func).params.map((pieces, at) =>
      this.receive(pieces, (index, type) => {
        const bounds = type === 'int' ? func.params[at].bounds : undefined;
        return (params[index] = this.x.b.parameter(type, index, bounds));
      }),
    );
    func.params = params;
    return values;
  }

  return(func: Func, values: readonly Value[]): void {
    this.x.b.return(this.send(this.signatureOf(func).results, values));
  }

  call(callee: Func, args: readonly Value[], effect: Value['effect']): Value {
    const { params, results } = this.signatureOf(callee);
    // Nothing shows that a result in the context depends on the call.
    const writes = results.flat().some((piece) => 'offset' in piece);
    return this.x.b.call(callee, this.send(params, args), writes ? 'kept' : effect);
  }

  result(call: Value, at: number): Value {
    const { results } = this.signatureOf(call.callee as Func);
    return this.receive(results[at], (index) => this.x.b.result(call, index));
  }
}
