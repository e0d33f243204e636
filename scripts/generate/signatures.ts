// The little that is needed to make every function at load. The rest of the catalog waits until
// something asks for it.
import type { Definition } from '../../catalog';
import type { Signature, SignatureTable } from '../../types/signatures';

export function signaturesFile(catalog: readonly Definition[]): string {
  const domains = new Map<string, number>();
  const signatures = new Map<string, number>();
  const intern = (known: Map<string, number>, value: unknown): number => {
    const text = JSON.stringify(value);
    const index = known.get(text) ?? known.size;
    known.set(text, index);
    return index;
  };
  const indices = catalog.map(({ returns, parameters, control }) => {
    const signature: Signature = {
      returns,
      parameters: parameters.map(({ type, values }) =>
        type === 'immediate' ? intern(domains, values) : type,
      ),
      refusable: control || parameters.some(({ type }) => type === 'pointer') || undefined,
    };
    return intern(signatures, signature);
  });
  const table: SignatureTable = {
    names: catalog.map(({ name }) => name),
    indices,
    signatures: [...signatures.keys()].map((text) => JSON.parse(text) as Signature),
    domains: [...domains.keys()].map((text) => JSON.parse(text) as number[]),
  };
  return JSON.stringify(table);
}
