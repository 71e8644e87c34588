# Use the MPI that sutgsf was built with. -march=native suits this machine alone: on a cluster, build on a compute
# node or leave it out.
MPIFC ?= mpif90
FFLAGS ?= -O3 -march=native -Wall -Wextra -Wno-unused-dummy-argument

model.so: model.f90
	$(MPIFC) $(FFLAGS) -shared -fPIC -o $@ $<
