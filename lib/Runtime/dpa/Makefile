# Compiles the device code for a BlueField-3. It has not met dpacc.
#
# Link nf_dev.a into a host program that does what vela_dpa_host.h describes.

DPACC ?= /opt/mellanox/doca/tools/dpacc

DEVICE_FLAGS = -O2,-ffreestanding,-mcmodel=medany,-DE_MODE_LE,-DFLEXIO_DEV_ALLOW_EXPERIMENTAL_API

nf_dev.a: main.c nf.c $(wildcard *.h)
	$(DPACC) main.c nf.c -o $@ -mcpu=nv-dpa-bf3 -hostcc=gcc --app-name=nf_app -flto \
		-hostcc-options="-DFLEXIO_ALLOW_EXPERIMENTAL_API" \
		--devicecc-options="$(DEVICE_FLAGS)"
