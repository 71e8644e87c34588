# -march=native suits this machine alone: on a cluster, build on a compute node or leave it out.
CFLAGS ?= -O3 -march=native -funroll-loops -Wall -Wextra

model.so: model.c
	$(CC) $(CFLAGS) $(CPPFLAGS) -I. -shared -fPIC -o $@ $<
