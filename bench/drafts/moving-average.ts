// An exponential moving average of frames, as a class.
import {
  _mm512_fmadd_ps,
  _mm512_mask_storeu_ps,
  _mm512_maskz_loadu_ps,
  _mm512_set1_ps,
  _mm512_sub_ps,
} from 'immintrin';

export class MovingAverage {
  frames = 0;
  data: Float32Array;

  constructor(
    size: number,
    public alpha: number,
  ) {
    this.data = new Float32Array(size);
  }

  lanes(i: number): number {
    return this.data.length - i >= 16 ? 0xffff : (1 << (this.data.length - i)) - 1;
  }

  update(frame: Float32Array): void {
    for (let i = 0; i < this.data.length; i += 16) {
      const k = this.lanes(i);
      const old = _mm512_maskz_loadu_ps(k, this.data, i);
      const change = _mm512_sub_ps(_mm512_maskz_loadu_ps(k, frame, i), old);
      _mm512_mask_storeu_ps(
        this.data,
        k,
        _mm512_fmadd_ps(_mm512_set1_ps(this.alpha), change, old),
        i,
      );
    }
    this.frames++;
  }
}

export function flatUpdate(data: Float32Array, frame: Float32Array, alpha: number): void {
  for (let i = 0; i < data.length; i += 16) {
    const k = data.length - i >= 16 ? 0xffff : (1 << (data.length - i)) - 1;
    const old = _mm512_maskz_loadu_ps(k, data, i);
    const change = _mm512_sub_ps(_mm512_maskz_loadu_ps(k, frame, i), old);
    _mm512_mask_storeu_ps(data, k, _mm512_fmadd_ps(_mm512_set1_ps(alpha), change, old), i);
  }
}
