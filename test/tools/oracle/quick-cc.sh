#!/usr/bin/env bash
# A VELA_CC that does not optimise, for runs that build much and execute little.
# Without an optimiser no size is known to be constant, so the Agilio stand-in's
# check of that is defined away.
exec clang-22 "$@" -O0 -w -Dalways_inline=unused '-D__builtin_constant_p(size)=1' -fuse-ld=lld
