#ifndef VELA_MODEL_CURVE_H
#define VELA_MODEL_CURVE_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"

#include <cmath>

namespace vela::model {

/// The roofline of one kind of memory operation. At an intensity of `i`
/// operations a packet, the card sustains `roof / (a + i * exp(-b / i))`
/// million packets a second, or `cap / i` if that is less.
struct Curve {
  /// The rate that the threads would reach waiting out one operation after
  /// another, in millions of operations a second.
  double roofMops = 0;
  /// Fixed work for a packet, over the time of one operation.
  double a = 0;
  /// How many operations a packet can be hidden.
  double b = 0;
  /// The rate at which the engine itself saturates.
  double capMops = roofMops;

  double getPacketRateMpps(double intensity) const {
    if (intensity <= 0)
      return roofMops / a;
    return std::min(roofMops / (a + intensity * std::exp(-b / intensity)),
                    capMops / intensity);
  }
  /// For operations that are `factor` times as fast, at the same base rate.
  Curve scale(double factor) const {
    return {roofMops * factor, a * factor, b * factor, capMops * factor};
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
  /// If all samples lie at the base rate or at saturation, the curve between
  /// them is a guess: a sharp corner. If none is much below the base rate, so
  /// is the roof.
  bool showsKnee = true;
  bool showsRoof = true;
};

/// Finds the simplest curve that starts at `basePacketRateMpps` and explains
/// the samples, by relative error and discounting outliers. Fails on fewer than
/// two distinct intensities, and on samples that are not positive and finite.
llvm::Expected<Fit> fitCurve(llvm::ArrayRef<Sample> samples,
                             double basePacketRateMpps);

/// The base rate, up to `mostMpps`, from which the samples are fitted best.
llvm::Expected<double> fitBaseRate(llvm::ArrayRef<Sample> samples,
                                   double mostMpps);

/// A measured time for each packet, and how often the packet did each thing
/// that takes time.
struct CostSample {
  std::vector<double> counts;
  double total = 0;
  double weight = 1;
};

/// Finds the costs whose sums have the least relative error. A cost stays near
/// its value in `expected` unless the samples say otherwise, and 0 stays 0.
std::vector<double> fitCosts(llvm::ArrayRef<CostSample> samples,
                             llvm::ArrayRef<double> expected);

} // namespace vela::model

#endif // VELA_MODEL_CURVE_H
