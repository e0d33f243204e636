// Seeded choices, in plain integer arithmetic: the package's own generators run on the very vector
// instructions that are under test.

export class Chance {
  #state: number;
  readonly #key: number;

  /** Each name has its own sequence, so selecting or sharding changes no intrinsic's cases. */
  constructor(seed: number, name: string) {
    let hash = mix(Math.floor(seed / 2 ** 32));
    for (const character of name) hash = mix(hash + character.charCodeAt(0));
    this.#key = hash;
    this.#state = mix(hash ^ seed) >> 2;
  }

  /** 32 random bits, as a signed integer. */
  bits(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    return mix(this.#state ^ this.#key);
  }

  /** From 0 to `limit` - 1, for a limit of at most 2^16. */
  below(limit: number): number {
    return Math.imul(this.bits() >>> 16, limit) >>> 16;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }
}

/** The finaliser of MurmurHash3. */
function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}

/** Deals every card once, in a new order each time round, so coverage is not left to luck. */
export class Deck<Card> {
  readonly #cards: Card[];
  #left = 0;

  constructor(
    private readonly chance: Chance,
    cards: readonly Card[],
  ) {
    this.#cards = [...cards];
  }

  deal(): Card {
    const cards = this.#cards;
    if (this.#left === 0) this.#left = cards.length;
    const index = this.chance.below(this.#left--);
    const card = cards[index];
    cards[index] = cards[this.#left];
    cards[this.#left] = card;
    return card;
  }
}
