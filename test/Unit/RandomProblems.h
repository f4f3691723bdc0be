#ifndef VELA_TEST_UNIT_RANDOMPROBLEMS_H
#define VELA_TEST_UNIT_RANDOMPROBLEMS_H

#include "vela/Placement/Algorithms.h"

namespace vela::testing {

/// A block that can be in either of two tiers, and makes `load` in it.
placement::Block makeBlock(uint64_t bytes, model::Load load);
/// Adds the option of a cache in front of its slower tier.
void addCache(placement::Block &block, model::Ranking popularity);

/// Two to six blocks for Agilio, some with locks, a hardware table or a cache,
/// of up to `maxElements` each. SRAM holds only some of them.
placement::Problem makeRandomProblem(uint64_t seed, uint64_t maxElements);

/// The rate that the search maximises, with every lock at its ceiling.
double predictMpps(const placement::Problem &problem,
                   const placement::Assignment &assignment,
                   const model::DeviceProfile &profile);
/// The highest rate of any layout that fits, with caches of every size that
/// reaches `leastHitRatio`.
double searchExhaustively(const placement::Problem &problem,
                          const model::DeviceProfile &profile);

} // namespace vela::testing

#endif // VELA_TEST_UNIT_RANDOMPROBLEMS_H
