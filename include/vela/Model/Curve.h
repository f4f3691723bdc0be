#ifndef VELA_MODEL_CURVE_H
#define VELA_MODEL_CURVE_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"

#include <cmath>

namespace vela::model {

/// The roofline of one kind of memory operation. At an intensity of `i`
/// operations a packet, the card sustains `roof / (a + i * exp(-b / i))`
/// million packets a second.
struct Curve {
  /// The engine's rate at saturation, in millions of operations a second.
  double roofMops = 0;
  /// Fixed work for a packet, over the time of one operation.
  double a = 0;
  /// How many operations a packet the threads can hide. At most `a`, or the
  /// curve would pass above its own roof.
  double b = 0;

  double getPacketRateMpps(double intensity) const {
    double exposed = intensity > 0 ? intensity * std::exp(-b / intensity) : 0;
    return roofMops / (a + exposed);
  }
};

struct Sample {
  double intensity = 0;
  double packetRateMpps = 0;
};

struct Fit {
  Curve curve;
  /// Errors relative to the samples, as fractions.
  double meanError = 0;
  double worstError = 0;
};

/// Finds the curve with the least relative error that starts at
/// `basePacketRateMpps` and stays under its roof. Fails on fewer than two
/// distinct intensities, and on samples that are not positive and finite.
llvm::Expected<Fit> fitCurve(llvm::ArrayRef<Sample> samples,
                             double basePacketRateMpps);

} // namespace vela::model

#endif // VELA_MODEL_CURVE_H
