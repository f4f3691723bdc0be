import os
import subprocess
import sys

import lit.formats

config.name = "Vela"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".mlir", ".c", ".test"]
config.excludes = ["Inputs", "tools"]
config.test_source_root = os.path.join(config.vela_source, "test")
config.test_exec_root = os.path.join(config.vela_build, "test")

binaries = os.path.join(config.vela_build, "bin")
tools = os.path.join(config.test_source_root, "tools")
config.environment["PATH"] = os.pathsep.join(
    [binaries, tools, config.llvm_tools, os.environ["PATH"]]
)

if config.sanitizers:
    config.available_features.add("sanitized")
    # For the projects that tests build against this one.
    config.environment["LDFLAGS"] = config.sanitizers

# Material that is not part of the project; the tests that use it are skipped without it.
shared = os.path.join(os.path.dirname(config.vela_source), "shared")
if os.path.isdir(os.path.join(shared, "captures")):
    config.available_features.add("shared")
if subprocess.run([os.path.join(binaries, "kernel-run"), "--probe"]).returncode == 0:
    config.available_features.add("kernel-xdp")

if subprocess.run(["unshare", "--net", "true"], stderr=subprocess.DEVNULL).returncode == 0:
    config.available_features.add("namespaces")
config.environment["PYTHONPATH"] = os.path.join(config.vela_source, "bench")
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"

mixed = os.path.join(config.test_exec_root, "mixed.pcap")
config.substitutions += [
    ("%same-everywhere", f"same-everywhere.sh {mixed}"),
    ("%shared", shared),
    ("%cases", os.path.join(config.test_source_root, "Inputs", "cases")),
    ("%build", config.vela_build),
    ("%examples", os.path.join(config.vela_source, "examples")),
    ("%natlb", os.path.join(config.vela_source, "examples", "natlb", "natlb.c")),
    ("%profiles", os.path.join(config.vela_source, "profiles")),
    ("%runtime", os.path.join(config.vela_source, "lib", "Runtime")),
    ("%mixed", mixed),
    ("%python", sys.executable),
]
