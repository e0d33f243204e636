// The little that is needed to make every function at load. The rest of the catalog waits until
// something asks for it.
import type { Definition } from '../../catalog';
import { MATHS } from '../../lib/maths/functions';
import type { SignatureTable } from '../../types/signatures';

/** A list that holds each value once. */
class Distinct<List extends readonly unknown[]> {
  private readonly places = new Map<string, number>();

  indexOf(value: List[number]): number {
    const text = JSON.stringify(value);
    const place = this.places.get(text) ?? this.places.size;
    this.places.set(text, place);
    return place;
  }

  get values(): List {
    return JSON.parse(`[${[...this.places.keys()].join()}]`) as List;
  }
}

export function signaturesFile(catalog: readonly Definition[]): string {
  const signatures = new Distinct<SignatureTable['signatures']>();
  const parameters = new Distinct<SignatureTable['parameters']>();
  const results = new Distinct<SignatureTable['results']>();
  const indices = catalog.map((intrinsic) =>
    signatures.indexOf({
      result: results.indexOf(intrinsic.returns),
      takes: intrinsic.parameters.map(({ type, values = [] }) =>
        parameters.indexOf(type === 'immediate' ? values : type),
      ),
      refusable: intrinsic.control || intrinsic.memory !== undefined || undefined,
    }),
  );
  const table: SignatureTable = {
    names: catalog.map(({ name }) => name),
    maths: MATHS.map(({ name }) => name),
    aliases: Object.fromEntries(catalog.flatMap(({ alias, id }) => (alias ? [[alias, id]] : []))),
    indices,
    signatures: signatures.values,
    parameters: parameters.values,
    results: results.values,
  };
  return JSON.stringify(table);
}
