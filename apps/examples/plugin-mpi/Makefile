# Use the MPI that sutgsf was built with. -march=native suits this machine alone: on a cluster, build on a compute
# node or leave it out.
MPICC ?= mpicc
CFLAGS ?= -O3 -march=native -Wall -Wextra

model.so: model.c
	$(MPICC) $(CFLAGS) $(CPPFLAGS) -I. -shared -fPIC -o $@ $<
