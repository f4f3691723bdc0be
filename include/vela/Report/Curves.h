#ifndef VELA_REPORT_CURVES_H
#define VELA_REPORT_CURVES_H

#include "vela/Model/DeviceProfile.h"

/// Reports on a device profile.
namespace vela::report {

/// A row for each curve, with its parameters and its error.
void printCurves(llvm::raw_ostream &os, const model::DeviceProfile &profile);
/// What the samples of the measured curves leave in doubt.
std::vector<std::string> findDoubts(const model::DeviceProfile &profile);
/// An SVG picture with a panel for each curve, drawn over its samples.
void drawCurves(llvm::raw_ostream &os, const model::DeviceProfile &profile);

/// Lists what each class of operations costs. The profile must have such costs.
void printCosts(llvm::raw_ostream &os, const model::DeviceProfile &profile);

} // namespace vela::report

#endif // VELA_REPORT_CURVES_H
