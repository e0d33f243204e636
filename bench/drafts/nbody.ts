// A step of a gravitational simulation, with objects for its state, its options and its result.
import {
  _mm512_div_ps as div,
  _mm512_fmadd_ps as fma,
  _mm512_maskz_loadu_ps as load,
  _mm512_mul_ps as mul,
  _mm512_reduce_add_ps as sum,
  _mm512_set1_ps as splat,
  _mm512_setzero_ps as zero,
  _mm512_sqrt_ps as sqrt,
  _mm512_sub_ps as sub,
} from 'immintrin';

type Column = Float32Array;
export type Vectors = Readonly<Record<'x' | 'y' | 'z', Column>>;
export type Bodies = Vectors & { readonly mass: Column };

export function step(
  { x, y, z, mass }: Bodies,
  velocity: Vectors,
  { dt = 0.01, softening = 0.1, G = 1 } = {},
): { energy: number; fastest: number } {
  const n = x.length;
  let [energy, fastest] = [0, 0];
  for (let i = 0; i < n; i++) {
    const a = { x: zero(), y: zero(), z: zero() };
    for (let j = 0; j < n; j += 16) {
      const k = n - j >= 16 ? 0xffff : (1 << (n - j)) - 1;
      const dx = sub(load(k, x, j), splat(x[i]));
      const dy = sub(load(k, y, j), splat(y[i]));
      const dz = sub(load(k, z, j), splat(z[i]));
      const r2 = fma(dx, dx, fma(dy, dy, fma(dz, dz, splat(softening ** 2))));
      const s = div(load(k, mass, j), mul(r2, sqrt(r2)));
      a.x = fma(dx, s, a.x);
      a.y = fma(dy, s, a.y);
      a.z = fma(dz, s, a.z);
    }
    velocity.x[i] += G * dt * sum(a.x);
    velocity.y[i] += G * dt * sum(a.y);
    velocity.z[i] += G * dt * sum(a.z);
    const speed = Math.hypot(velocity.x[i], velocity.y[i], velocity.z[i]);
    energy += 0.5 * mass[i] * speed ** 2;
    fastest = Math.max(fastest, speed);
  }
  for (let i = 0; i < n; i++) {
    x[i] += dt * velocity.x[i];
    y[i] += dt * velocity.y[i];
    z[i] += dt * velocity.z[i];
  }
  return { energy, fastest };
}

export function flatStep(
  x: Column,
  y: Column,
  z: Column,
  mass: Column,
  vx: Column,
  vy: Column,
  vz: Column,
  dt = 0.01,
  softening = 0.1,
  G = 1,
): [energy: number, fastest: number] {
  const n = x.length;
  let [energy, fastest] = [0, 0];
  for (let i = 0; i < n; i++) {
    let [ax, ay, az] = [zero(), zero(), zero()];
    for (let j = 0; j < n; j += 16) {
      const k = n - j >= 16 ? 0xffff : (1 << (n - j)) - 1;
      const dx = sub(load(k, x, j), splat(x[i]));
      const dy = sub(load(k, y, j), splat(y[i]));
      const dz = sub(load(k, z, j), splat(z[i]));
      const r2 = fma(dx, dx, fma(dy, dy, fma(dz, dz, splat(softening ** 2))));
      const s = div(load(k, mass, j), mul(r2, sqrt(r2)));
      ax = fma(dx, s, ax);
      ay = fma(dy, s, ay);
      az = fma(dz, s, az);
    }
    vx[i] += G * dt * sum(ax);
    vy[i] += G * dt * sum(ay);
    vz[i] += G * dt * sum(az);
    const speed = Math.sqrt(vx[i] * vx[i] + vy[i] * vy[i] + vz[i] * vz[i]);
    energy += 0.5 * mass[i] * speed ** 2;
    fastest = Math.max(fastest, speed);
  }
  for (let i = 0; i < n; i++) {
    x[i] += dt * vx[i];
    y[i] += dt * vy[i];
    z[i] += dt * vz[i];
  }
  return [energy, fastest];
}
