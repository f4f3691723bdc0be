#ifndef VELA_TEST_UNIT_TESTING_H
#define VELA_TEST_UNIT_TESTING_H

#include "llvm/Support/Error.h"

#include <catch2/catch.hpp>

namespace vela::testing {

/// The value, or a failed test that shows the error.
template <typename T>
T require(llvm::Expected<T> value) {
  if (!value)
    FAIL(llvm::toString(value.takeError()));
  return std::move(*value);
}

/// The error's message, or "no error".
inline std::string getMessage(llvm::Error error) {
  return error ? llvm::toString(std::move(error)) : "no error";
}

template <typename T>
std::string getMessage(llvm::Expected<T> value) {
  return getMessage(value.takeError());
}

} // namespace vela::testing

#endif // VELA_TEST_UNIT_TESTING_H
