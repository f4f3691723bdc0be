#ifndef VELA_DRIVER_DRIVER_H
#define VELA_DRIVER_DRIVER_H

namespace vela {

/// The `vela` command. Gives its exit status: 0 for success, 1 for bad input or
/// a failed expectation, 2 for bad usage.
int runDriver(int argc, char **argv);

/// Makes Vela's importers and exporters available to `mlirTranslateMain`.
void registerTranslations();

} // namespace vela

#endif // VELA_DRIVER_DRIVER_H
