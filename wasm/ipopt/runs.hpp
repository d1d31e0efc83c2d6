// A sparse pattern as runs of evenly spaced entries. Dense blocks then need next to no indices, and multiply in SIMD.
#pragma once
#include <cstddef>
#include <vector>

#include "host.hpp"

/** Entry k stands at (row + k·rowStep, column + k·columnStep), and its value at offset + k. */
struct Run {
  int offset, length, row, column, rowStep, columnStep;
};

class Runs {
 public:
  Runs() = default;
  /**
   * The triplets whose row and column both map to a place, not to −1. Offsets still count all triplets, so the
   * program's values are used as they come. A symmetric pattern's diagonal entries get runs of their own.
   */
  Runs(host::Array rows, host::Array columns, const std::vector<int>& rowPlaces, const std::vector<int>& columnPlaces,
       bool symmetric);

  size_t entryCount() const { return entryCount_; }
  /** y += α·A·x, or y += α·A′·x. */
  void multiplyAdd(const double* values, bool transposed, double alpha, const double* x, double* y) const;
  /** Raises each row's, or each column's, entry of `maxima` to its largest magnitude. */
  void raiseMaxima(const double* values, bool ofColumns, double* maxima) const;
  bool allFinite(const double* values) const;
  /** Passes factor·rowScale·value·columnScale for each entry to host::addValues, or zeros if `values` is null. */
  void sendScaled(const double* values, double factor, const double* rowScales, const double* columnScales) const;

  /** Calls visit(row, column, offset) for each entry. */
  template <class Visit>
  void forEach(Visit visit) const {
    for (const Run run : runs_)
      for (int k = 0; k < run.length; k++)
        visit(run.row + k * run.rowStep, run.column + k * run.columnStep, run.offset + k);
  }

 private:
  std::vector<Run> runs_;
  size_t entryCount_ = 0;
  bool symmetric_ = false;
};
