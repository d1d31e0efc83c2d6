// Ipopt's derivative checker, which belongs to its TNLP interface and so needs the program in that form.
#pragma once
#include <IpTNLPAdapter.hpp>
#include <algorithm>

#include "layout.hpp"

class CheckedProgram : public Ipopt::TNLP {
 public:
  explicit CheckedProgram(const Layout& layout) : layout_(layout) {}

  bool get_nlp_info(int& n, int& m, int& jacobianCount, int& hessianCount, IndexStyleEnum& style) override {
    n = layout_.variableCount;
    m = layout_.constraintCount;
    jacobianCount = host::length(host::JACOBIAN_ROWS);
    hessianCount = host::length(host::HESSIAN_ROWS);
    style = C_STYLE;
    return true;
  }
  bool get_bounds_info(int n, double* xL, double* xU, int m, double* cL, double* cU) override {
    std::copy_n(layout_.lower.data(), n, xL);
    std::copy_n(layout_.upper.data(), n, xU);
    std::copy_n(layout_.constraintLower.data(), m, cL);
    std::copy_n(layout_.constraintUpper.data(), m, cU);
    return true;
  }
  bool get_starting_point(int, bool, double* x, bool, double*, double*, int, bool, double*) override {
    host::read(host::START, x);
    return true;
  }
  bool eval_f(int, const double* x, bool, double& f) override {
    f = host::objective(x);
    return true;
  }
  bool eval_grad_f(int, const double* x, bool, double* out) override {
    host::gradient(x, out);
    return true;
  }
  bool eval_g(int, const double* x, bool, int, double* out) override {
    host::constraints(x, out);
    return true;
  }
  bool eval_jac_g(int, const double* x, bool, int, int, int* rows, int* columns, double* out) override {
    if (out) host::jacobian(x, out);
    else host::read(host::JACOBIAN_ROWS, rows), host::read(host::JACOBIAN_COLUMNS, columns);
    return true;
  }
  bool eval_h(int, const double* x, bool, double objectiveFactor, int, const double* multipliers, bool, int, int* rows,
              int* columns, double* out) override {
    if (out) host::hessian(x, objectiveFactor, multipliers, out);
    else host::read(host::HESSIAN_ROWS, rows), host::read(host::HESSIAN_COLUMNS, columns);
    return true;
  }
  void finalize_solution(Ipopt::SolverReturn, int, const double*, const double*, const double*, int, const double*,
                         const double*, double, const Ipopt::IpoptData*, Ipopt::IpoptCalculatedQuantities*) override {}

 private:
  const Layout& layout_;
};

/** Writes to the log whatever comparison with finite differences the option derivative_test asks for. */
inline void testDerivatives(const Layout& layout, const Ipopt::OptionsList& options, const Ipopt::Journalist& log) {
  int kind, firstIndex;
  options.GetEnumValue("derivative_test", kind, "");
  if (kind == Ipopt::TNLPAdapter::NO_TEST) return;
  options.GetIntegerValue("derivative_test_first_index", firstIndex, "");
  Ipopt::TNLPAdapter adapter(new CheckedProgram(layout), &log);
  adapter.ProcessOptions(options, "");
  adapter.CheckDerivatives(Ipopt::TNLPAdapter::DerivativeTestEnum(kind), firstIndex);
}
