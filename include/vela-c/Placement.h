/* Placement from C. It needs neither MLIR nor Clang, nor LLVM's headers. */

#ifndef VELA_C_PLACEMENT_H
#define VELA_C_PLACEMENT_H

#ifdef __cplusplus
extern "C" {
#endif

/* Solves `problem`, which is JSON as in docs/embedding.md, for the device
 * profile at `profilePath`. Gives 0 and the answer's JSON in `result`, or 1 and
 * what is wrong. The caller releases `result` with free. */
int velaSolvePlacement(const char *problem, const char *profilePath,
                       char **result);

#ifdef __cplusplus
}
#endif

#endif
