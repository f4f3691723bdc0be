# Compiles the worker threads' code for an Agilio CX. It has not met nfcc.
#
# Loadable firmware also needs the buffer manager and NFD on microengines of
# their own, with blm_custom.h and nfd_user_cfg.h for the board in CONFIG. The
# MU buffers must hold 10,240 bytes.

NFP_SDK ?= /opt/netronome
FLOWENV ?= $(error set FLOWENV to a checkout of Netronome/flowenv)
NFD ?= $(error set NFD to a checkout of Netronome/nfd)
CONFIG ?= .

STD = $(NFP_SDK)/components/standardlibrary
ME = $(FLOWENV)/me

FLAGS = -W3 -chip nfp-4xxx-b0 -Qspill=7 -Qnn_mode=1 -Qno_decl_volatile \
	-single_dram_signal -Qnctx_mode=8 -DBLM_CUSTOM_CONFIG
INCLUDES = -I. -I$(CONFIG) -I$(ME)/include -I$(ME)/lib -I$(ME)/blocks/blm \
	-I$(ME)/blocks/blm/_h -I$(NFD)/me/blocks -I$(NFD)/me/lib -I$(NFD)/shared \
	-I$(STD)/include -I$(STD)/microcode/include
LIBRARIES = $(ME)/lib/nfp/libnfp.c $(ME)/lib/pkt/libpkt.c \
	$(ME)/lib/std/libstd.c $(ME)/blocks/blm/libblm.c \
	$(NFD)/me/blocks/vnic/libnfd.c $(STD)/microc/src/rtl.c

nf.list: main.c nf.c $(wildcard *.h)
	$(NFP_SDK)/bin/nfcc $(FLAGS) $(INCLUDES) -Fe$@ main.c nf.c $(LIBRARIES)
