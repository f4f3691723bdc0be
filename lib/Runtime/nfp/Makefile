# Builds firmware for an Agilio CX, and nfctl for the host. It has not met nfcc.
#
# CONFIG holds what depends on the board: blm_custom.h, with MU buffers of 10,240
# bytes, and nfd_user_cfg.h. NFD_IMAGES has nfld's -u and -l for NFD's own
# microengines, which carry packets to the host.

include control.mk layout.mk

NFP_SDK ?= /opt/netronome
FLOWENV ?= $(error set FLOWENV to a checkout of Netronome/flowenv)
NFD ?= $(error set NFD to a checkout of Netronome/nfd)
NFD_IMAGES ?= $(error set NFD_IMAGES to the images of an NFD build)
CONFIG ?= .
CARD ?= 0

STD = $(NFP_SDK)/components/standardlibrary
ME = $(FLOWENV)/me
CHIP = -chip nfp-4xxx-b0

FLAGS = -W3 $(CHIP) -Qspill=7 -Qnn_mode=1 -Qno_decl_volatile \
	-single_dram_signal -Qnctx_mode=8 -DBLM_CUSTOM_CONFIG
INCLUDES = -I. -I$(CONFIG) -I$(ME)/include -I$(ME)/lib -I$(ME)/blocks/blm \
	-I$(ME)/blocks/blm/_h -I$(NFD)/me/blocks -I$(NFD)/me/lib -I$(NFD)/shared \
	-I$(STD)/include -I$(STD)/microcode/include
LIBRARIES = $(ME)/lib/nfp/libnfp.c $(ME)/lib/pkt/libpkt.c \
	$(ME)/lib/std/libstd.c $(ME)/blocks/blm/libblm.c \
	$(NFD)/me/blocks/vnic/libnfd.c $(STD)/microc/src/rtl.c

all: nf.fw nfctl

# One image for each role of main.c.
%.list: main.c nf.c $(wildcard *.h)
	$(NFP_SDK)/bin/nfcc $(FLAGS) $(INCLUDES) -DVELA_ROLE=VELA_$* -Fe$@ main.c nf.c $(LIBRARIES)

blm.list:
	$(NFP_SDK)/bin/nfas -t -W3 -R -lm 0 -C $(CHIP) -DBLM_CUSTOM_CONFIG \
		-DNFP_LIB_ANY_NFAS_VERSION -DSINGLE_NBI -DNBII=8 -DPKT_NBI_OFFSET=64 \
		-DBLM_BLQ_EMEM_TYPE=emem -DBLM_INSTANCE_ID=0 -DBLM_INIT_EMU_RINGS \
		$(INCLUDES) -o $@ $(ME)/blocks/blm/blm_main.uc

nf.fw: WORKER.list CONTROLLER.list $(if $(DISPATCHERS),DISPATCHER.list) blm.list
	$(NFP_SDK)/bin/nfld -rtsyms -mip $(CHIP) -elf $@ \
		$(foreach me,$(WORKERS),-u $(me) -l WORKER.list) \
		$(foreach me,$(DISPATCHERS),-u $(me) -l DISPATCHER.list) \
		-u $(CONTROLLER) -l CONTROLLER.list -u ila0.me0 -l blm.list $(NFD_IMAGES) \
		-i i8 -e $(STD)/picocode/nfp6000/catamaran/catamaran.npfw

nfctl: $(CONTROL) card.c $(wildcard *.h)
	$(CC) $(CFLAGS) -I$(NFP_SDK)/include $(filter %.c,$^) -L$(NFP_SDK)/lib -lnfp -lnfp_nffw -o $@

# Set up the DMA engine and the MAC between these two.
load: nf.fw
	$(NFP_SDK)/bin/nfp-nffw -n $(CARD) load --no-start nf.fw

start:
	$(NFP_SDK)/bin/nfp-nffw -n $(CARD) start

.PHONY: all load start
