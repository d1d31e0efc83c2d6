// Ipopt holds on to the last Jacobian and Hessian while it asks for the next, but hardly ever reads them again.
// So evaluations can take turns in one array, and one that has been overwritten is made again if it is wanted.
#pragma once
#include <cstddef>
#include <functional>
#include <memory>

class Evaluation {
 public:
  struct Store {
    explicit Store(size_t count) : values(new double[count]) {}
    const std::unique_ptr<double[]> values;
    const Evaluation* holder = nullptr;
  };

  Evaluation(std::shared_ptr<Store> store, std::function<void(double*)> compute)
      : store_(std::move(store)), compute_(std::move(compute)) {}
  Evaluation(const Evaluation&) = delete;
  ~Evaluation() {
    if (store_->holder == this) store_->holder = nullptr;
  }

  /** Valid until another evaluation in the same store is read. */
  const double* values() const {
    if (store_->holder != this) compute_(store_->values.get());
    store_->holder = this;
    return store_->values.get();
  }

 private:
  const std::shared_ptr<Store> store_;
  const std::function<void(double*)> compute_;
};
