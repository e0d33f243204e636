// Masks for the end of an array: the lowest `count` lanes, or all of them when more are left.

export const first8 = (count: number): number => (count >= 8 ? 0xff : (1 << count) - 1);

export const first16 = (count: number): number => (count >= 16 ? 0xffff : (1 << count) - 1);

export const first64 = (count: number): bigint => (1n << BigInt(Math.min(count, 64))) - 1n;
