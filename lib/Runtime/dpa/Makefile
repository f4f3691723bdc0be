# Builds nfctl, which runs the program on a BlueField-3's DPA for as long as it
# runs. It has not met dpacc.

include control.mk

DPACC ?= /opt/mellanox/doca/tools/dpacc
FLEXIO ?= /opt/mellanox/flexio

DEVICE_FLAGS = -O2,-ffreestanding,-mcmodel=medany,-DE_MODE_LE,-DFLEXIO_DEV_ALLOW_EXPERIMENTAL_API

nfctl: $(CONTROL) card.c hardware.c steering.c nf_dev.a
	$(CC) $(CFLAGS) -DFLEXIO_ALLOW_EXPERIMENTAL_API -I$(FLEXIO)/include $^ \
		-L$(FLEXIO)/lib -lflexio -libverbs -lmlx5 -pthread -o $@

nf_dev.a: main.c nf.c $(wildcard *.h)
	$(DPACC) main.c nf.c -o $@ -mcpu=nv-dpa-bf3 -hostcc=gcc --app-name=nf_app -flto \
		-hostcc-options="-DFLEXIO_ALLOW_EXPERIMENTAL_API" \
		--devicecc-options="$(DEVICE_FLAGS)"
