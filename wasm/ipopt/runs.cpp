#include "runs.hpp"

#include <algorithm>
#include <cmath>

#include "pair.hpp"

namespace {

/** Indices and values cross to and from the host this many at a time. No run is longer. */
constexpr int CHUNK = 2048;

/** Adds the entry to the run if it continues it. */
inline bool extend(Run& run, int offset, int row, int column) {
  if (offset != run.offset + run.length || run.length == CHUNK) return false;
  if (run.length == 1) {
    // A jump in both directions is likelier the start of a dense row or column than of an even stride.
    if (std::abs(row - run.row) > 1 && std::abs(column - run.column) > 1) return false;
    run.rowStep = row - run.row;
    run.columnStep = column - run.column;
  }
  if (row != run.row + run.length * run.rowStep || column != run.column + run.length * run.columnStep) return false;
  run.length++;
  return true;
}

/** y[k·yStep] += α·v[k]·x[k·xStep]. */
inline void multiplyRun(int length, const double* v, double alpha, const double* x, int xStep, double* y, int yStep) {
  if (xStep == 1 && yStep == 0) {
    *y += alpha * dot(length, v, x);
  } else if (xStep == 0 && yStep == 1) {
    axpy(length, alpha * *x, v, y);
  } else {
#pragma clang loop vectorize(disable) unroll(disable)
    for (int k = 0; k < length; k++) y[k * yStep] += alpha * v[k] * x[k * xStep];
  }
}

inline void writeScaled(Run run, const double* v, double factor, const double* r, const double* c, double* out) {
  const bool alongRow = run.rowStep == 0 && run.columnStep == 1;
  int k = 0;
  if (alongRow || (run.rowStep == 1 && run.columnStep == 0)) {
    const double fixed = factor * (alongRow ? *r : *c), *moving = alongRow ? c : r;
    for (; k + 2 <= run.length; k += 2) store(out + k, fixed * load(moving + k) * load(v + k));
  }
#pragma clang loop vectorize(disable) unroll(disable)
  for (; k < run.length; k++) out[k] = factor * r[k * run.rowStep] * c[k * run.columnStep] * v[k];
}

}  // namespace

Runs::Runs(host::Array rows, host::Array columns, const std::vector<int>& rowPlaces,
           const std::vector<int>& columnPlaces, bool symmetric)
    : symmetric_(symmetric) {
  Run run{-1, 0, 0, 0, 0, 0};
  size_t count = 0;
  int someRows[CHUNK], someColumns[CHUNK];
  for (int k = 0, end = host::length(rows); k < end; k++) {
    const int inChunk = k & (CHUNK - 1);
    if (inChunk == 0) {
      host::readPart(rows, k, std::min(CHUNK, end - k), someRows);
      host::readPart(columns, k, std::min(CHUNK, end - k), someColumns);
    }
    const int row = rowPlaces[someRows[inChunk]], column = columnPlaces[someColumns[inChunk]];
    if (row < 0 || column < 0) continue;
    count++;
    const bool sameKind = !symmetric || (row == column) == (run.row == run.column);
    if (sameKind && extend(run, k, row, column)) continue;
    if (run.length > 0) runs_.push_back(Run(run));
    run = {k, 1, row, column, 0, 0};
  }
  if (run.length > 0) runs_.push_back(Run(run));
  runs_.shrink_to_fit();
  entryCount_ = count;
}

void Runs::multiplyAdd(const double* values, bool transposed, double alpha, const double* x, double* y) const {
  for (const Run run : runs_) {
    const double* v = values + run.offset;
    const bool mirrored = symmetric_ && run.row != run.column;
    if (!transposed || mirrored)
      multiplyRun(run.length, v, alpha, x + run.column, run.columnStep, y + run.row, run.rowStep);
    if (transposed || mirrored)
      multiplyRun(run.length, v, alpha, x + run.row, run.rowStep, y + run.column, run.columnStep);
  }
}

void Runs::raiseMaxima(const double* values, bool ofColumns, double* maxima) const {
  forEach([&](int row, int column, int offset) {
    const double size = std::fabs(values[offset]);
    if (!ofColumns || symmetric_) maxima[row] = std::max(maxima[row], size);
    if (ofColumns || symmetric_) maxima[column] = std::max(maxima[column], size);
  });
}

bool Runs::allFinite(const double* values) const {
  // 0·v is NaN unless v is finite.
  Pair zero = {0, 0};
  for (const Run run : runs_) {
    const double* v = values + run.offset;
    for (int k = 0; k + 2 <= run.length; k += 2) zero += 0.0 * load(v + k);
    zero += 0.0 * v[run.length - 1];
  }
  return zero[0] + zero[1] == 0;
}

void Runs::sendScaled(const double* values, double factor, const double* rowScales, const double* columnScales) const {
  double chunk[CHUNK];
  int count = 0;
  for (const Run run : runs_) {
    if (count + run.length > CHUNK) {
      host::addValues(count, chunk);
      count = 0;
    }
    double* const out = chunk + count;
    if (values) writeScaled(run, values + run.offset, factor, rowScales + run.row, columnScales + run.column, out);
    else std::fill_n(out, run.length, 0.0);
    count += run.length;
  }
  host::addValues(count, chunk);
}
