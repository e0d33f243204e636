const permutations: Record<string, number> = {};
const letter = (bits: number): string => 'ABCD'[bits & 3];
for (let n = 0; n < 256; n++) {
  permutations[`_MM_PERM_${letter(n >> 6)}${letter(n >> 4)}${letter(n >> 2)}${letter(n)}`] = n;
}

/** `_MM_PERM_AAAA` to `_MM_PERM_DDDD`: a letter for each lane's source, the highest lane first. */
export const PERMUTATIONS: Readonly<Record<string, number>> = permutations;
