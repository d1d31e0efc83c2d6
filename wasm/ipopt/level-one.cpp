// The vector BLAS routines. A step of 0 repeats one number.
#include <IpBlas.hpp>
#include <cmath>
#include <cstring>

#include "pair.hpp"

namespace Ipopt {

Number IpBlasDdot(Index n, const Number* x, Index incX, const Number* y, Index incY) {
  if (incX == 1 && incY == 1) return dot(n, x, y);
  Number sum = 0;
  for (Index i = 0; i < n; i++) sum += x[i * incX] * y[i * incY];
  return sum;
}

Number IpBlasDnrm2(Index n, const Number* x, Index incX) {
  const Number squares = IpBlasDdot(n, x, incX, x, incX);
  if (n == 0 || std::isnan(squares) || (squares > 1e-280 && squares < 1e280)) return std::sqrt(squares);
  // The squares overflowed or underflowed: sum them relative to the largest.
  const Number largest = std::fabs(x[(IpBlasIdamax(n, x, incX) - 1) * incX]);
  if (largest == 0 || std::isinf(largest)) return largest;
  Number sum = 0;
  for (Index i = 0; i < n; i++) sum += (x[i * incX] / largest) * (x[i * incX] / largest);
  return largest * std::sqrt(sum);
}

Number IpBlasDasum(Index n, const Number* x, Index incX) {
  Pair pairs = {0, 0};
  Index i = 0;
  for (; incX == 1 && i + 2 <= n; i += 2) pairs += (Pair)wasm_f64x2_abs((v128_t)load(x + i));
  Number sum = pairs[0] + pairs[1];
  for (; i < n; i++) sum += std::fabs(x[i * incX]);
  return sum;
}

// Counted from 1. A NaN counts as the largest, so that no maximum norm hides one.
Index IpBlasIdamax(Index n, const Number* x, Index incX) {
  Index found = 0;
  Number largest = -1;
  for (Index i = 0; i < n; i++) {
    const Number size = std::fabs(x[i * incX]);
    if (size <= largest) continue;
    if (std::isnan(size)) return i + 1;
    largest = size;
    found = i + 1;
  }
  return found;
}

void IpBlasDcopy(Index n, const Number* x, Index incX, Number* y, Index incY) {
  if (incX == 1 && incY == 1) std::memmove(y, x, n * sizeof(Number));
  else for (Index i = 0; i < n; i++) y[i * incY] = x[i * incX];
}

void IpBlasDaxpy(Index n, Number alpha, const Number* x, Index incX, Number* y, Index incY) {
  if (alpha == 0) return;
  if (incX == 1 && incY == 1) axpy(n, alpha, x, y);
  else for (Index i = 0; i < n; i++) y[i * incY] += alpha * x[i * incX];
}

void IpBlasDscal(Index n, Number alpha, Number* x, Index incX) {
  for (Index i = 0; i < n; i++) x[i * incX] *= alpha;
}

}  // namespace Ipopt
