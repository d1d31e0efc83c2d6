// What the module imports from src/solvers/ipopt. An exception thrown there unwinds straight out of the module.
#pragma once
#include <cstddef>
#include <functional>
#include <vector>

#define HOST(name) __attribute__((import_module("host"), import_name(#name))) name

namespace host {

/** The program's arrays, in the order of `programArrays` in program.ts. */
enum Array {
  START,
  MULTIPLIERS,
  LOWER,
  UPPER,
  CONSTRAINT_LOWER,
  CONSTRAINT_UPPER,
  VARIABLE_SCALES,
  CONSTRAINT_SCALES,
  VARIABLE_BLOCKS,
  CONSTRAINT_BLOCKS,
  JACOBIAN_ROWS,
  JACOBIAN_COLUMNS,
  HESSIAN_ROWS,
  HESSIAN_COLUMNS,
};

/** An array's length, or 0 where the program has none. */
int HOST(length)(Array array);
void HOST(readPart)(Array array, int first, int count, void* out);
inline void read(Array array, void* out) { readPart(array, 0, length(array), out); }

double HOST(objective)(const double* x);
void HOST(gradient)(const double* x, double* out);
void HOST(constraints)(const double* x, double* out);
void HOST(jacobian)(const double* x, double* out);
void HOST(hessian)(const double* x, double objectiveFactor, const double* multipliers, double* out);
/** False to stop. */
bool HOST(iteration)(int iteration, double objective, double infeasibility, double optimality);
void HOST(finish)(const double* x, const double* multipliers, double objective);
void HOST(print)(const char* text, size_t length, bool isError);

/** True if an earlier solve left the analysis of this program's KKT pattern. */
bool HOST(isAnalysed)();
void HOST(analyse)(int size, size_t count, const int* rows, const int* columns, const int* blocks);
/** Passes all the matrix's values to `addValues`, in order. The host calls it through the export `sendMatrix`. */
using Sender = std::function<void()>;
/** The number of negative eigenvalues, or −1 for a singular matrix. */
int HOST(factor)(const Sender* sender);
void HOST(addValues)(size_t count, const double* values);
void HOST(solve)(int size, double* b);
bool HOST(tightenPivoting)();

/** A copy of an array, or `size` times `fallback` where the program has none. */
template <class T>
std::vector<T> copy(Array array, size_t size, T fallback) {
  std::vector<T> values(size, fallback);
  if (length(array) > 0) read(array, values.data());
  return values;
}

}  // namespace host
