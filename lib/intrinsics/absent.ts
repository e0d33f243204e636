// Telling a real intrinsic that this package lacks from a mistyped name.

/** A vector intrinsic's name, given what follows its width and masking. */
const vector = (rest: string): string => `_mm(256|512)?_(mask[z23]?_)?(${rest})`;

const FP16_OPERATIONS =
  'abs|add|blend|cmp|u?comi(eq|neq|[lg][te])?|conj|c?mul|div|fc?(mul|madd)|fn?m(add|sub)|' +
  'fm(addsub|subadd)|fpclass|get(exp|mant)|loadu?|max|min|move|permutex(2var|var)|rcp|' +
  'reduce(_(add|mul|max|min))?|roundscale|r?sqrt|scalef|set[1r]?|setzero|storeu?|sub|undefined';

const SVML_FUNCTIONS =
  'a?(sin|cos|tan)h?|(sin|cos|tan)d|atan2|sincos|(inv)?cbrt|invsqrt|cdfnorm(inv)?|c(exp|log|sqrt)|' +
  'erfc?(inv)?|exp(2|10|m1)?|log(2|10|1p|b)?|hypot|pow|recip|rint|nearbyint|trunc|svml_\\w+';

const XOP_OPERATIONS =
  'macc(s?(d|lo|hi)?)|madds?d|h(add|sub)[wdq]|perm|roti?|sh[la]|com([lg][te]|n?eq|false|true)?';

/** Each extension with the pattern of its names. The first that matches counts. */
const ABSENT: readonly (readonly [extension: string, pattern: string])[] = [
  ['AVX-NE-CONVERT', vector('bcstne(bf16|sh)_ps|cvtne[eo](bf16|ph)_ps|cvtneps_avx_pbh')],
  [
    'AVX-512 FP16',
    vector(
      `(${FP16_OPERATIONS})(_round)?_[ps]c?h(_mask)?|cvtsi16_si128|cvtsi128_si16|` +
        '(cvt[tx]?(_round)?|cast|zext)([ps]h\\d*_[a-z\\d]+|[a-z\\d]+_[ps]h)',
    ),
  ],
  ['AMX', '__?tile_\\w+'],
  ['AVX-IFMA', vector('madd52(lo|hi)_avx_epu64')],
  ['AVX-VNNI-INT8', vector('dpb(ss|su|uu)ds?_epi32')],
  ['AVX-VNNI-INT16', vector('dpw(su|us|uu)ds?_epi32')],
  ['SHA512', vector('sha512(msg[12]|rnds2)_epi64')],
  ['SM3', vector('sm3(msg[12]|rnds2)_epi32')],
  ['SM4', vector('sm4(key|rnds)4_epi32')],
  ['Key Locker', vector('loadiwkey|encodekey(128|256)_u32|aes(enc|dec)(wide)?(128|256)kl_u8')],
  ['AVX-512 ER', vector('(exp2a23|rcp28|rsqrt28)(_round)?_[ps][sd]')],
  ['AVX-512 PF', vector('prefetch_i(32|64)(gather|scatter)_p[sd]')],
  ['AVX-512 4FMAPS', vector('4fn?madd_[ps]s')],
  ['AVX-512 4VNNIW', vector('4dpwssds?_epi32')],
  ['SSE4a', vector('(extract|insert)i?_si64|stream_s[sd]')],
  ['FMA4', vector('(n?macc|n?msub|maddsub|msubadd)_[ps][sd]')],
  ['XOP', vector(`(${XOP_OPERATIONS})_ep[iu]\\d+|cmov_si\\d+|(permute2|frcz)_[ps][sd]`)],
  ['3DNow!', '_m_(femms|pavgusb|pf\\w+|pi2f[dw]|pmulhrw|pswapd|(from|to)_float|prefetchw?)'],
  ['SVML for FP16', vector(`(${SVML_FUNCTIONS})_ph`)],
  ['RDRAND and RDSEED', '_rd(rand|seed)(16|32|64)_step'],
  ['CMPCCXADD and RAO-INT', '_cmpccxadd_epi(32|64)|_a(add|and|or|xor)_i(32|64)'],
  [
    'scalar helpers',
    '_(bswap(64)?|bit_scan_(forward|reverse)|l?rotw?[lr](64)?|(load|store)be_i\\d+|' +
      'cast[fu](32|64)_[fu](32|64)|cvtsh_ss|cvtss_sh)',
  ],
  [
    'system instructions',
    '_m_prefetchit[01]|_mm_(pause|monitorx?|mwaitx?|cl(flushopt|wb|zero|demote))|' +
      '_(_?rd(tscp?|pmc)|rdpid_u32|(rd|wr)pkru\\w*|(read|write)[fg]sbase_u\\d+|f?x(save|rstor)\\w*|' +
      'x([gs]etbv|begin|end|abort|test|susldtrk|resldtrk)|serialize|umonitor|umwait|tpause|' +
      'directstoreu_u\\d+|movdir64b|enqcmds?|ptwrite\\d+|wb(no)?invd|invpcid|hreset|cldemote|' +
      'encl[suv]_u32|pconfig_u32|(cl|st|test)ui|senduipi|u(rd|wr)msr|(inc_?|rd|get_|saveprev|rstor)ssp\\w*|' +
      'wru?ss[dq]|(set|clr)ssbsy)',
  ],
];

/** For a name that is none of ours: why not, if it is spelt as those of another extension are. */
export function whyAbsent(name: string): string | undefined {
  const found = ABSENT.find(([, pattern]) => new RegExp(`^(${pattern})$`).test(name));
  return found && `its extension (${found[0]}) is not included`;
}
