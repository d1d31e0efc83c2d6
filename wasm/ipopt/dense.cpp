// The dense BLAS and LAPACK routines of Ipopt's limited-memory Hessian, on Eigen. Matrices are column-major and small.
#define EIGEN_MPL2_ONLY
#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <IpBlas.hpp>
#include <IpLapack.hpp>

namespace Ipopt {
namespace {

using Dense = Eigen::MatrixXd;
using Strides = Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>;
using View = Eigen::Map<Dense, 0, Strides>;

/** The rows × columns matrix stored at `data`, or stored there as its transpose. */
View view(const Number* data, Index rows, Index columns, Index leading, bool transposed = false) {
  return View(const_cast<Number*>(data), rows, columns, transposed ? Strides(1, leading) : Strides(leading, 1));
}

View column(const Number* data, Index size, Index step) { return view(data, size, 1, step, true); }

/** c = α·a·b + β·c, where β = 0 ignores what c held. */
void multiplyAdd(Number alpha, const View& a, const View& b, Number beta, View c) {
  if (beta == 0) c.setZero();
  else c *= beta;
  if (a.cols() > 0) c += alpha * a.lazyProduct(b);
}

Dense fromLowerTriangle(const Number* a, Index n, Index leading) {
  return view(a, n, n, leading).selfadjointView<Eigen::Lower>();
}

}  // namespace

void IpBlasDgemv(bool trans, Index rows, Index columns, Number alpha, const Number* A, Index ldA, const Number* x,
                 Index incX, Number beta, Number* y, Index incY) {
  const View a = trans ? view(A, columns, rows, ldA, true) : view(A, rows, columns, ldA);
  multiplyAdd(alpha, a, column(x, a.cols(), incX), beta, column(y, a.rows(), incY));
}

void IpBlasDsymv(Index n, Number alpha, const Number* A, Index ldA, const Number* x, Index incX, Number beta, Number* y,
                 Index incY) {
  IpBlasDgemv(false, n, n, alpha, fromLowerTriangle(A, n, ldA).data(), n, x, incX, beta, y, incY);
}

void IpBlasDgemm(bool transa, bool transb, Index m, Index n, Index k, Number alpha, const Number* A, Index ldA,
                 const Number* B, Index ldB, Number beta, Number* C, Index ldC) {
  multiplyAdd(alpha, view(A, m, k, ldA, transa), view(B, k, n, ldB, transb), beta, view(C, m, n, ldC));
}

void IpBlasDsyrk(bool trans, Index n, Index rank, Number alpha, const Number* A, Index ldA, Number beta, Number* C,
                 Index ldC) {
  Dense c = fromLowerTriangle(C, n, ldC);
  IpBlasDgemm(trans, !trans, n, n, rank, alpha, A, ldA, A, ldA, beta, c.data(), n);
  view(C, n, n, ldC).triangularView<Eigen::Lower>() = c;
}

void IpBlasDtrsm(bool trans, Index n, Index count, Number alpha, const Number* A, Index ldA, Number* B, Index ldB) {
  const Dense a = view(A, n, n, ldA, trans);
  Dense b = alpha * view(B, n, count, ldB);
  if (trans) a.triangularView<Eigen::Upper>().solveInPlace(b);
  else a.triangularView<Eigen::Lower>().solveInPlace(b);
  view(B, n, count, ldB) = b;
}

void IpLapackDpotrf(Index n, Number* a, Index lda, Index& info) {
  Dense factor = fromLowerTriangle(a, n, lda);
  // The unblocked routine is enough at these sizes. It gives the first bad pivot, or −1.
  info = Eigen::internal::llt_inplace<Number, Eigen::Lower>::unblocked(factor) + 1;
  if (info == 0 && !factor.allFinite()) info = n;
  view(a, n, n, lda).triangularView<Eigen::Lower>() = factor;
}

void IpLapackDpotrs(Index n, Index count, const Number* a, Index lda, Number* b, Index ldb) {
  IpBlasDtrsm(false, n, count, 1, a, lda, b, ldb);
  IpBlasDtrsm(true, n, count, 1, a, lda, b, ldb);
}

void IpLapackDsyev(bool wantVectors, Index n, Number* a, Index lda, Number* w, Index& info) {
  info = 0;
  if (n == 0) return;
  const Eigen::SelfAdjointEigenSolver<Dense> solver(fromLowerTriangle(a, n, lda));
  info = solver.info() != Eigen::Success;
  column(w, n, 1) = solver.eigenvalues();
  if (wantVectors) view(a, n, n, lda) = solver.eigenvectors();
}

// Only IpLapackDgetrs reads `pivots`, so they hold Eigen's permutation rather than LAPACK's swaps.
void IpLapackDgetrf(Index n, Number* a, Index* pivots, Index lda, Index& info) {
  const Eigen::PartialPivLU<Dense> lu(Dense(view(a, n, n, lda)));
  view(a, n, n, lda) = lu.matrixLU();
  std::copy_n(lu.permutationP().indices().data(), n, pivots);
  info = (lu.matrixLU().diagonal().array() == 0).any();
}

void IpLapackDgetrs(Index n, Index count, const Number* a, Index lda, Index* pivots, Number* b, Index ldb) {
  const Dense lu = view(a, n, n, lda);
  Dense x(n, count);
  for (Index i = 0; i < n; i++) x.row(pivots[i]) = view(b, n, count, ldb).row(i);
  lu.triangularView<Eigen::UnitLower>().solveInPlace(x);
  lu.triangularView<Eigen::Upper>().solveInPlace(x);
  view(b, n, count, ldb) = x;
}

}  // namespace Ipopt
