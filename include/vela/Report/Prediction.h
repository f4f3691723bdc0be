#ifndef VELA_REPORT_PREDICTION_H
#define VELA_REPORT_PREDICTION_H

#include "vela/Model/Predictor.h"
#include "vela/Report/Plan.h"

namespace vela::report {

/// Fills in the plan's rates, range, limits, engines, locks and curves.
/// `lockNames` are those of the demand's locks.
llvm::Error addPrediction(Plan &plan, const model::DeviceProfile &profile,
                          const model::Demand &demand,
                          llvm::ArrayRef<std::string> lockNames);

} // namespace vela::report

#endif // VELA_REPORT_PREDICTION_H
