#ifndef VELA_LIB_TRANSFORMS_PLANNING_SOLUTION_H
#define VELA_LIB_TRANSFORMS_PLANNING_SOLUTION_H

#include "Programs.h"

namespace vela {

/// A layout, with the problems that are exact for it.
struct Solution {
  /// For each kind of traffic in the request.
  std::vector<Programs::Rates> rates;
  std::vector<placement::Problem> problems;
  placement::Assignment assignment;
  /// For each block.
  std::vector<Programs::Candidate> chosen;

  static llvm::Expected<Solution> find(const Programs &programs,
                                       const PlanRequest &request);
};

/// Describes the solution under one kind of the request's traffic.
llvm::Expected<report::Plan> writePlan(const Programs &programs,
                                       const PlanRequest &request,
                                       const Solution &solution,
                                       size_t traffic);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_SOLUTION_H
