"""Prints the ops, passes and verifier messages that no lit test names: list-untested.py SOURCE."""

import re
import sys
from pathlib import Path

source = Path(sys.argv[1])
read = lambda *patterns: "\n".join(path.read_text() for pattern in patterns for path in sorted(source.glob(pattern)))
tests = read("test/*/*.mlir", "test/*/*.test", "test/*/*.c")
expected = re.findall(r"expected-(?:error|note).*?\{\{(.*)\}\}", tests)

names = [f"{dialect.lower()}.{name}" for dialect, name in re.findall(
    r'def (State|Packet)_\w+Op\s*:\s*\w+<"(\w+)"', read("dialects/*/*.td"))]
names += re.findall(r'Pass<\s*"([\w-]+)"', read("lib/*/Passes.td"))
# The dialects' sources have no other text with a space in it than their messages.
code = re.sub(r"//.*|#include.*|llvm_unreachable.*", "", read("dialects/*/*.cpp"))
literals = ["".join(re.findall(r'"([^"]*)"', run)) for run in re.findall(r'(?:"[^"]*"\s*)+', code)]
phrases = sorted({literal.strip() for literal in literals if " " in literal.strip()})
print(f"{len(names)} ops and passes, {len(phrases)} phrases")
for name in names:
    if not re.search(rf"{re.escape(name)}(?![\w-])", tests):
        print("untested:", name)
for phrase in phrases:
    if not any(phrase in text for text in expected):
        print("untested:", phrase)
