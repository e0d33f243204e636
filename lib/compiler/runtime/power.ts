// `**` must have the engine's bits. Asking JavaScript for each takes five times as long as computing it, so native
// code calls the engine's routine, if it can find one that agrees with `**` here.
import { addon } from '../../addon';

const SPECIAL = [0, -0, 1, -1, 0.5, 2, -3, Infinity, -Infinity, NaN];
/** Two implementations differ in about one in ten. */
const ORDINARY = 300;

let isAdopted: boolean | undefined;

export function adoptEnginePower(): boolean {
  if (isAdopted !== undefined) return isAdopted;
  const cases: number[] = [];
  const add = (x: number, y: number): number => cases.push(x, y, x ** y);
  for (const x of SPECIAL) for (const y of SPECIAL) add(x, y);
  for (let k = 1; k <= ORDINARY; k++) add(k / 37, k % 3 === 0 ? (k % 29) - 9 : 7 - k / 19);
  return (isAdopted = addon.adoptPower(Float64Array.from(cases)));
}
