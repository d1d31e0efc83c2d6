// Solves Ipopt's augmented system with the host's LDLᵀ. Rows come as variables, slacks, equalities, inequalities:
//
//   [ W + Dx + δx    0          Jc′        Jd′     ]
//   [ 0              Ds + δs    0          −I      ]
//   [ Jc             0          Dc − δc    0       ]
//   [ Jd             −I         0          Dd − δd ]
//
// Entries come as W, Jc, Jd, −I and the whole diagonal. The restoration phase reduces its system to this same pattern.
#pragma once
#include <IpAugSystemSolver.hpp>
#include <IpCachedResults.hpp>
#include <IpDiagMatrix.hpp>
#include <IpScaledMatrix.hpp>
#include <IpSymScaledMatrix.hpp>
#include <algorithm>

#include "layout.hpp"
#include "pair.hpp"
#include "run-matrix.hpp"

class KktSolver : public AugSystemSolver {
 public:
  explicit KktSolver(const Layout& layout)
      : layout_(layout),
        slacksAt_(layout.free.size()),
        equalitiesAt_(slacksAt_ + layout.inequalities.size()),
        inequalitiesAt_(equalitiesAt_ + layout.equalities.size()),
        size_(inequalitiesAt_ + layout.inequalities.size()),
        entryCount_(layout.hessian.entryCount() + layout.equalityJacobian.entryCount() +
                    layout.inequalityJacobian.entryCount() + layout.inequalities.size() + size_),
        diagonals_(layout.inequalities.size() + size_),
        ones_(size_, 1.0),
        side_(size_),
        factored_(1) {
    if (!host::isAnalysed()) analyse();
  }

  bool InitializeImpl(const OptionsList&, const std::string&) override { return true; }
  bool ProvidesInertia() const override { return true; }
  Index NumberOfNegEVals() const override { return negativeCount_; }

  bool IncreaseQuality() override {
    if (!host::tightenPivoting()) return false;
    factored_.Clear();
    return true;
  }

  ESymSolverStatus Solve(const SymMatrix* W, double wFactor, const Vector* Dx, double deltaX, const Vector* Ds,
                         double deltaS, const Matrix* Jc, const Vector* Dc, double deltaC, const Matrix* Jd,
                         const Vector* Dd, double deltaD, const Vector& bX, const Vector& bS, const Vector& bC,
                         const Vector& bD, Vector& x, Vector& s, Vector& c, Vector& d, bool checkInertia,
                         Index wantedNegativeCount) override {
    if (wFactor == 0) W = nullptr;
    // The limited-memory Hessian leaves a diagonal here, and handles its low-rank part itself.
    const auto* diagonalW = dynamic_cast<const DiagMatrix*>(W);
    const Vector* Dw = diagonalW ? GetRawPtr(diagonalW->GetDiag()) : nullptr;
    const std::vector<const TaggedObject*> parts{W, Dw, Dx, Ds, Jc, Dc, Jd, Dd};
    const std::vector<Number> scalars{wFactor, deltaX, deltaS, deltaC, deltaD};

    if (!factored_.GetCachedResult(negativeCount_, parts, scalars)) {
      const Part matrices[] = {hessianPart(diagonalW ? nullptr : W, wFactor),
                               jacobianPart(*Jc, layout_.equalityJacobian),
                               jacobianPart(*Jd, layout_.inequalityJacobian)};
      double* const out = std::fill_n(diagonals_.data(), bD.Dim(), -1.0);
      writeDiagonal(Dx, deltaX, bX.Dim(), out);
      if (Dw) axpy(bX.Dim(), wFactor, entries(*Dw), out);
      writeDiagonal(Ds, deltaS, bS.Dim(), out + slacksAt_);
      writeDiagonal(Dc, -deltaC, bC.Dim(), out + equalitiesAt_);
      writeDiagonal(Dd, -deltaD, bD.Dim(), out + inequalitiesAt_);
      const host::Sender sender = [&] {
        for (const Part& part : matrices) part.runs.sendScaled(part.values, part.factor, part.rows, part.columns);
        host::addValues(diagonals_.size(), diagonals_.data());
      };
      negativeCount_ = host::factor(&sender);
      factored_.AddCachedResult(negativeCount_, parts, scalars);
    }
    if (negativeCount_ < 0) return SYMSOLVER_SINGULAR;
    if (checkInertia && negativeCount_ != wantedNegativeCount) return SYMSOLVER_WRONG_INERTIA;

    double* at = side_.data();
    for (const Vector* part : {&bX, &bS, &bC, &bD}) at = std::copy_n(entries(*part), part->Dim(), at);
    host::solve(size_, side_.data());
    at = side_.data();
    for (Vector* part : {&x, &s, &c, &d}) {
      static_cast<DenseVector*>(part)->SetValues(at);
      at += part->Dim();
    }
    return SYMSOLVER_SUCCESS;
  }

 private:
  /** One of W, Jc and Jd, with the scales of its rows and columns. */
  struct Part {
    const Runs& runs;
    const double* values;
    double factor;
    const double *rows, *columns;
  };

  /** The first Jacobian and Hessian then take over the pattern's memory, which is just as large. */
  void analyse() {
    const std::unique_ptr<int[]> pattern(new int[2 * entryCount_]);
    int* const rows = pattern.get();
    int* const columns = rows + entryCount_;
    size_t k = 0;
    const auto add = [&](int row, int column) { rows[k] = row, columns[k++] = column; };
    layout_.hessian.forEach([&](int row, int column, int) { add(row, column); });
    layout_.equalityJacobian.forEach([&](int row, int column, int) { add(equalitiesAt_ + row, column); });
    layout_.inequalityJacobian.forEach([&](int row, int column, int) { add(inequalitiesAt_ + row, column); });
    for (int i = 0; i < layout_.inequalities.size(); i++) add(inequalitiesAt_ + i, slacksAt_ + i);
    for (int i = 0; i < size_; i++) add(i, i);
    host::analyse(size_, entryCount_, rows, columns, host::length(host::VARIABLE_BLOCKS) ? blocks().data() : nullptr);
  }

  /** Each row's block. A slack goes with its constraint. */
  std::vector<int> blocks() const {
    const auto constraints = host::copy(host::CONSTRAINT_BLOCKS, layout_.constraintCount, 0);
    std::vector<int> rows(size_);
    layout_.free.gather(host::copy(host::VARIABLE_BLOCKS, layout_.variableCount, 0), rows.data());
    layout_.inequalities.gather(constraints, rows.data() + slacksAt_);
    layout_.equalities.gather(constraints, rows.data() + equalitiesAt_);
    layout_.inequalities.gather(constraints, rows.data() + inequalitiesAt_);
    return rows;
  }

  const double* orOnes(const SmartPtr<const Vector>& scales) const {
    return IsValid(scales) ? entries(*scales) : ones_.data();
  }

  Part hessianPart(const SymMatrix* W, double factor) const {
    const auto* scaled = dynamic_cast<const SymScaledMatrix*>(W);
    if (scaled) W = GetRawPtr(scaled->GetUnscaledMatrix());
    const double* scales = orOnes(scaled ? scaled->RowColScaling() : nullptr);
    const double* values = W ? dynamic_cast<const RunMatrix<SymMatrix>&>(*W).values() : nullptr;
    return {layout_.hessian, values, factor, scales, scales};
  }

  Part jacobianPart(const Matrix& J, const Runs& runs) const {
    const auto* scaled = dynamic_cast<const ScaledMatrix*>(&J);
    const auto& plain = dynamic_cast<const RunMatrix<Matrix>&>(scaled ? *scaled->GetUnscaledMatrix() : J);
    return {runs, plain.values(), 1, orOnes(scaled ? scaled->RowScaling() : nullptr),
            orOnes(scaled ? scaled->ColumnScaling() : nullptr)};
  }

  static void writeDiagonal(const Vector* diagonal, double shift, int size, double* out) {
    std::fill_n(out, size, shift);
    if (diagonal) axpy(size, 1, entries(*diagonal), out);
  }

  const Layout& layout_;
  const int slacksAt_, equalitiesAt_, inequalitiesAt_, size_;
  const size_t entryCount_;
  /** The entries of −I and of the whole diagonal. */
  std::vector<double> diagonals_;
  const std::vector<double> ones_;
  std::vector<double> side_;
  /** Remembers which matrix the host's factors belong to. */
  CachedResults<Index> factored_;
  Index negativeCount_ = -1;
};
