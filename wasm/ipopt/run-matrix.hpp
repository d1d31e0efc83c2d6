// Ipopt's matrix interface on runs. The values are the very array that the program's callback filled.
#pragma once
#include <IpDenseVector.hpp>
#include <IpSymMatrix.hpp>
#include <memory>

#include "evaluation.hpp"
#include "runs.hpp"

using namespace Ipopt;

inline const double* entries(const Vector& vector) { return static_cast<const DenseVector&>(vector).ExpandedValues(); }
inline double* writableEntries(Vector& vector) { return static_cast<DenseVector&>(vector).Values(); }

using SharedValues = std::shared_ptr<const Evaluation>;

/** Base is Matrix or SymMatrix. Until it is given values, the matrix is zero. */
template <class Base>
class RunMatrix : public Base {
 public:
  template <class Space>
  RunMatrix(const Space* space, const Runs& runs) : Base(space), runs_(runs) {}

  const double* values() const { return values_ ? values_->values() : nullptr; }

  /** False if a value is not finite. */
  bool setValues(SharedValues values) {
    values_ = std::move(values);
    this->ObjectChanged();
    return runs_.allFinite(values_->values());
  }

 protected:
  void MultVectorImpl(Number alpha, const Vector& x, Number beta, Vector& y) const override {
    multiply(false, alpha, x, beta, y);
  }
  void TransMultVectorImpl(Number alpha, const Vector& x, Number beta, Vector& y) const override {
    multiply(true, alpha, x, beta, y);
  }
  void ComputeRowAMaxImpl(Vector& maxima, bool) const override {
    if (values_) runs_.raiseMaxima(values(), false, writableEntries(maxima));
  }
  void ComputeColAMaxImpl(Vector& maxima, bool) const override {
    if (values_) runs_.raiseMaxima(values(), true, writableEntries(maxima));
  }
  void PrintImpl(const Journalist& journalist, EJournalLevel level, EJournalCategory category, const std::string& name,
                 Index indent, const std::string& prefix) const override {
    if (!values_) return;
    runs_.forEach([&](int row, int column, int offset) {
      journalist.PrintfIndented(level, category, indent, "%s%s[%5d,%5d]=%23.16e\n", prefix.c_str(), name.c_str(),
                                row + 1, column + 1, values()[offset]);
    });
  }

 private:
  void multiply(bool transposed, Number alpha, const Vector& x, Number beta, Vector& y) const {
    if (beta == 0) y.Set(0);
    else if (beta != 1) y.Scal(beta);
    if (values_) runs_.multiplyAdd(values(), transposed, alpha, entries(x), writableEntries(y));
  }

  const Runs& runs_;
  SharedValues values_;
};

class JacobianSpace : public MatrixSpace {
 public:
  JacobianSpace(Index rows, Index columns, const Runs& runs) : MatrixSpace(rows, columns), runs_(runs) {}
  Matrix* MakeNew() const override { return new RunMatrix<Matrix>(this, runs_); }

 private:
  const Runs& runs_;
};

class HessianSpace : public SymMatrixSpace {
 public:
  HessianSpace(Index size, const Runs& runs) : SymMatrixSpace(size), runs_(runs) {}
  SymMatrix* MakeNewSymMatrix() const override { return new RunMatrix<SymMatrix>(this, runs_); }

 private:
  const Runs& runs_;
};
