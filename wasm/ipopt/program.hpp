// The program as Ipopt's NLP. Ipopt's own TNLPAdapter would keep several copies of each pattern and of its values.
#pragma once
#include <IpExpansionMatrix.hpp>
#include <IpNLP.hpp>
#include <algorithm>
#include <cstring>

#include "layout.hpp"
#include "run-matrix.hpp"

class Program : public NLP {
 public:
  explicit Program(const Layout& layout)
      : layout_(layout),
        x_(layout.lower),
        gradient_(layout.variableCount),
        constraints_(layout.constraintCount),
        multipliers_(layout.constraintCount) {}

  bool ProcessOptions(const OptionsList& options, const std::string& prefix) override {
    Number noLower, noUpper;
    options.GetNumericValue("nlp_lower_bound_inf", noLower, prefix);
    options.GetNumericValue("nlp_upper_bound_inf", noUpper, prefix);
    const auto isLower = [=](double bound) { return bound > noLower; };
    const auto isUpper = [=](double bound) { return bound < noUpper; };
    xLower_ = Bounds(layout_.free, layout_.lower, isLower);
    xUpper_ = Bounds(layout_.free, layout_.upper, isUpper);
    dLower_ = Bounds(layout_.inequalities, layout_.constraintLower, isLower);
    dUpper_ = Bounds(layout_.inequalities, layout_.constraintUpper, isUpper);
    return true;
  }

  using Space = SmartPtr<const VectorSpace>;
  using MapSpace = SmartPtr<const MatrixSpace>;

  bool GetSpaces(Space& x, Space& c, Space& d, Space& xL, MapSpace& pxL, Space& xU, MapSpace& pxU, Space& dL,
                 MapSpace& pdL, Space& dU, MapSpace& pdU, MapSpace& jacobianC, MapSpace& jacobianD,
                 SmartPtr<const SymMatrixSpace>& hessian) override {
    x = new DenseVectorSpace(layout_.free.size());
    c = new DenseVectorSpace(layout_.equalities.size());
    d = new DenseVectorSpace(layout_.inequalities.size());
    xLower_.makeSpaces(xL, pxL);
    xUpper_.makeSpaces(xU, pxU);
    dLower_.makeSpaces(dL, pdL);
    dUpper_.makeSpaces(dU, pdU);
    jacobianC = new JacobianSpace(c->Dim(), x->Dim(), layout_.equalityJacobian);
    jacobianD = new JacobianSpace(d->Dim(), x->Dim(), layout_.inequalityJacobian);
    hessian = new HessianSpace(x->Dim(), layout_.hessian);
    return true;
  }

  bool GetBoundsInformation(const Matrix&, Vector& xL, const Matrix&, Vector& xU, const Matrix&, Vector& dL,
                            const Matrix&, Vector& dU) override {
    xLower_.write(xL);
    xUpper_.write(xU);
    dLower_.write(dL);
    dUpper_.write(dU);
    return true;
  }

  bool GetStartingPoint(SmartPtr<Vector> x, bool needX, SmartPtr<Vector> yC, bool needYC, SmartPtr<Vector> yD,
                        bool needYD, SmartPtr<Vector> zL, bool needZL, SmartPtr<Vector> zU, bool needZU) override {
    const auto multipliers = host::copy(host::MULTIPLIERS, layout_.constraintCount, 0.0);
    if (needX) layout_.free.gather(host::copy(host::START, layout_.variableCount, 0.0), writableEntries(*x));
    if (needYC) layout_.equalities.gather(multipliers, writableEntries(*yC));
    if (needYD) layout_.inequalities.gather(multipliers, writableEntries(*yD));
    // Ipopt raises these to warm_start_mult_bound_push.
    if (needZL) zL->Set(0);
    if (needZU) zU->Set(0);
    return true;
  }

  void GetScalingParameters(const Space xSpace, const Space cSpace, const Space dSpace, Number& objective,
                            SmartPtr<Vector>& x, SmartPtr<Vector>& c, SmartPtr<Vector>& d) const override {
    objective = 1;
    x = reciprocals(host::VARIABLE_SCALES, layout_.free, *xSpace);
    c = reciprocals(host::CONSTRAINT_SCALES, layout_.equalities, *cSpace);
    d = reciprocals(host::CONSTRAINT_SCALES, layout_.inequalities, *dSpace);
  }

  bool Eval_f(const Vector& x, Number& f) override {
    f = host::objective(moveTo(x));
    return true;
  }

  bool Eval_grad_f(const Vector& x, Vector& gradient) override {
    host::gradient(moveTo(x), gradient_.data());
    layout_.free.gather(gradient_, writableEntries(gradient));
    return gradient.HasValidNumbers();
  }

  bool Eval_c(const Vector& x, Vector& c) override {
    const auto& values = constraintsAt(x);
    double* out = writableEntries(c);
    for (int i : layout_.equalities.members) *out++ = values[i] - layout_.constraintLower[i];
    return true;
  }

  bool Eval_d(const Vector& x, Vector& d) override {
    layout_.inequalities.gather(constraintsAt(x), writableEntries(d));
    return true;
  }

  // Both Jacobians pick their entries from one array.
  bool Eval_jac_c(const Vector& x, Matrix& jacobian) override {
    moveTo(x);
    if (!jacobian_) {
      // The limited-memory Hessian compares each Jacobian with the last, so the two cannot share a store.
      if (!jacobianStore_ || host::length(host::HESSIAN_ROWS) == 0) jacobianStore_ = storeFor(host::JACOBIAN_ROWS);
      jacobian_.reset(new Evaluation(jacobianStore_, [at = x_](double* out) { host::jacobian(at.data(), out); }));
    }
    return static_cast<RunMatrix<Matrix>&>(jacobian).setValues(jacobian_);
  }

  bool Eval_jac_d(const Vector& x, Matrix& jacobian) override { return Eval_jac_c(x, jacobian); }

  bool Eval_h(const Vector& x, Number objectiveFactor, const Vector& yC, const Vector& yD, SymMatrix& h) override {
    moveTo(x);
    joinMultipliers(yC, yD);
    if (!hessianStore_) hessianStore_ = storeFor(host::HESSIAN_ROWS);
    const SharedValues values(new Evaluation(hessianStore_, [=, at = x_, multipliers = multipliers_](double* out) {
      host::hessian(at.data(), objectiveFactor, multipliers.data(), out);
    }));
    return static_cast<RunMatrix<SymMatrix>&>(h).setValues(values);
  }

  bool IntermediateCallBack(AlgorithmMode, Index iteration, Number objective, Number infeasibility, Number optimality,
                            Number, Number, Number, Number, Number, Index, const IpoptData*,
                            IpoptCalculatedQuantities*) override {
    return host::iteration(iteration, objective, infeasibility, optimality);
  }

  void FinalizeSolution(SolverReturn, const Vector& x, const Vector&, const Vector&, const Vector&, const Vector&,
                        const Vector& yC, const Vector& yD, Number objective, const IpoptData*,
                        IpoptCalculatedQuantities*) override {
    host::finish(moveTo(x), joinMultipliers(yC, yD), objective);
  }

 private:
  /** The finite bounds on one side of x or of d. */
  struct Bounds {
    std::vector<double> values;
    Subset bounded;

    Bounds() = default;
    template <class IsFinite>
    Bounds(const Subset& subset, const std::vector<double>& all, IsFinite isFinite) : values(subset.size()) {
      subset.gather(all, values.data());
      bounded = Subset(subset.size(), [&](int i) { return isFinite(values[i]); });
    }
    void makeSpaces(Space& space, MapSpace& expansion) const {
      space = new DenseVectorSpace(bounded.size());
      expansion = new ExpansionMatrixSpace(values.size(), bounded.size(), bounded.members.data());
    }
    void write(Vector& out) const { bounded.gather(values, writableEntries(out)); }
  };

  static std::shared_ptr<Evaluation::Store> storeFor(host::Array rows) {
    return std::make_shared<Evaluation::Store>(host::length(rows));
  }

  static SmartPtr<Vector> reciprocals(host::Array scales, const Subset& subset, const VectorSpace& space) {
    if (host::length(scales) == 0 || subset.size() == 0) return nullptr;
    SmartPtr<Vector> factors = space.MakeNew();
    subset.gather(host::copy(scales, subset.places.size(), 1.0), writableEntries(*factors));
    factors->ElementWiseReciprocal();
    return factors;
  }

  /** The program's whole x. What is known at the last one is forgotten if this one differs. */
  const double* moveTo(const Vector& x) {
    const double* from = entries(x);
    bool moved = false;
    for (int i : layout_.free.members) {
      moved |= x_[i] != *from;
      x_[i] = *from++;
    }
    if (moved) {
      hasConstraints_ = false;
      jacobian_.reset();
    }
    return x_.data();
  }

  const std::vector<double>& constraintsAt(const Vector& x) {
    moveTo(x);
    if (!hasConstraints_) host::constraints(x_.data(), constraints_.data());
    hasConstraints_ = true;
    return constraints_;
  }

  const double* joinMultipliers(const Vector& yC, const Vector& yD) {
    layout_.equalities.scatter(entries(yC), multipliers_);
    layout_.inequalities.scatter(entries(yD), multipliers_);
    return multipliers_.data();
  }

  const Layout& layout_;
  Bounds xLower_, xUpper_, dLower_, dUpper_;
  std::vector<double> x_, gradient_, constraints_, multipliers_;
  bool hasConstraints_ = false;
  SharedValues jacobian_;
  std::shared_ptr<Evaluation::Store> jacobianStore_, hessianStore_;
};
