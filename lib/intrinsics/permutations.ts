/** `_MM_PERM_AAAA` to `_MM_PERM_DDDD`: a letter for each lane's source, the highest lane first. */
export const PERMUTATIONS: Readonly<Record<string, number>> = Object.fromEntries(
  Array.from({ length: 256 }, (_, value) => [
    `_MM_PERM_${[6, 4, 2, 0].map((shift) => 'ABCD'[(value >> shift) & 3]).join('')}`,
    value,
  ]),
);
