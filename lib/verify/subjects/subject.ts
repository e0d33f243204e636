import type { Intrinsic } from '../../../types/catalog';
import type { Layout } from '../layout';
import type { Remarks } from '../types';

/** Why a case has no outcome. */
export interface Trouble {
  readonly kind: 'skip' | 'crash' | 'hang' | 'garbled';
  readonly message: string;
}

/** Cases of one layout. Running them puts each outcome into its own record. */
export interface Batch {
  readonly layout: Layout;
  readonly records: Buffer;
  /** By the case's index. */
  troubles?: Map<number, Trouble>;
}

/** Something that runs cases: the CPU, the model or someone's own implementation. */
export interface Subject {
  readonly name: string;
  /** How many bytes of records it is best given at a time. */
  readonly appetite: number;
  /** Why it cannot run this intrinsic, if that is known beforehand. */
  obstacle(intrinsic: Intrinsic): string | undefined;
  run(batches: readonly Batch[]): Promise<void> | void;
  /** What has gone wrong so far that is no case's doing. */
  remarks?(): Remarks;
}

export function countOf({ layout, records }: Batch): number {
  return records.length / layout.stride;
}

export function addTrouble(batch: Batch, index: number, trouble: Trouble): void {
  (batch.troubles ??= new Map()).set(index, trouble);
}
