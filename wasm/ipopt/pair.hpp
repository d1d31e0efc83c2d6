// Two doubles in one SIMD register, loaded from any address.
#pragma once
#include <wasm_simd128.h>

typedef double Pair __attribute__((vector_size(16)));

inline Pair load(const double* from) { return (Pair)wasm_v128_load(from); }
inline void store(double* to, Pair pair) { wasm_v128_store(to, (v128_t)pair); }

/** Σ x·y. The compiler may not reorder a sum, so this one is vectorised by hand. */
inline double dot(int n, const double* x, const double* y) {
  Pair sum = {0, 0};
  int i = 0;
  for (; i + 4 <= n; i += 4) sum += load(x + i) * load(y + i) + load(x + i + 2) * load(y + i + 2);
  double total = sum[0] + sum[1];
#pragma clang loop vectorize(disable) unroll(disable)
  for (; i < n; i++) total += x[i] * y[i];
  return total;
}

/** y += a·x. */
inline void axpy(int n, double a, const double* x, double* y) {
  int i = 0;
  for (; i + 2 <= n; i += 2) store(y + i, load(y + i) + a * load(x + i));
  if (i < n) y[i] += a * x[i];
}
