# The two models that are plugins. `sutgsf_bench --accuracy` brings its own builds of them.
CFLAGS ?= -O3 -Wall -Wextra
CPPFLAGS ?= -I../../../src

all: kuramoto.so two_scale.so

%.so: %.c
	$(CC) $(CFLAGS) $(CPPFLAGS) -shared -fPIC -o $@ $< -lm
