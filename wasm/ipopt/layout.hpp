// How the program's variables and constraints map to Ipopt's: free variables x, equalities c and inequalities d.
#pragma once
#include <cmath>
#include <vector>

#include "host.hpp"
#include "runs.hpp"

/** Some of the indices 0 … size − 1, in order. */
struct Subset {
  std::vector<int> members;
  /** Each index's place among the members, or −1. */
  std::vector<int> places;

  Subset() = default;
  template <class Includes>
  Subset(int size, Includes includes) : places(size, -1) {
    for (int i = 0; i < size; i++) {
      if (!includes(i)) continue;
      places[i] = members.size();
      members.push_back(i);
    }
  }

  int size() const { return members.size(); }

  template <class T>
  void gather(const std::vector<T>& whole, T* part) const {
    for (int member : members) *part++ = whole[member];
  }
  void scatter(const double* part, std::vector<double>& whole) const {
    for (int member : members) whole[member] = *part++;
  }
};

struct Layout {
  const int variableCount, constraintCount;
  const std::vector<double> lower, upper, constraintLower, constraintUpper;
  const Subset free, equalities, inequalities;
  Runs equalityJacobian, inequalityJacobian, hessian;

  Layout(int n, int m)
      : variableCount(n),
        constraintCount(m),
        lower(host::copy(host::LOWER, n, -HUGE_VAL)),
        upper(host::copy(host::UPPER, n, HUGE_VAL)),
        constraintLower(host::copy(host::CONSTRAINT_LOWER, m, 0.0)),
        constraintUpper(host::copy(host::CONSTRAINT_UPPER, m, 0.0)),
        free(n, [&](int i) { return lower[i] != upper[i]; }),
        equalities(m, [&](int i) { return constraintLower[i] == constraintUpper[i]; }),
        inequalities(m, [&](int i) { return constraintLower[i] != constraintUpper[i]; }) {
    if (equalities.size() > 0) equalityJacobian = jacobianOf(equalities);
    if (inequalities.size() > 0) inequalityJacobian = jacobianOf(inequalities);
    hessian = Runs(host::HESSIAN_ROWS, host::HESSIAN_COLUMNS, free.places, free.places, true);
  }

 private:
  Runs jacobianOf(const Subset& constraints) const {
    return Runs(host::JACOBIAN_ROWS, host::JACOBIAN_COLUMNS, constraints.places, free.places, false);
  }
};
