export interface PowerAddon {
  /** Has machine code call the engine's own routine for `**`, if one gives all these triples of base, exponent and result. */
  readonly adoptPower: (cases: Float64Array) => boolean;
}
