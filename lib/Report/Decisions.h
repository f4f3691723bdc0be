#ifndef VELA_LIB_REPORT_DECISIONS_H
#define VELA_LIB_REPORT_DECISIONS_H

#include "vela/Report/Plan.h"

namespace vela::report {

/// The parts of the report on steering, and on what the plan was compared with.
void printDecisions(llvm::raw_ostream &os, const Plan &plan);

} // namespace vela::report

#endif // VELA_LIB_REPORT_DECISIONS_H
