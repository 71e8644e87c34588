# -march=native suits this machine alone: on a cluster, build on a compute node or leave it out.
FC = gfortran
FFLAGS ?= -O3 -march=native -Wall -Wextra -Wno-unused-dummy-argument

model.so: model.f90
	$(FC) $(FFLAGS) -shared -fPIC -o $@ $<
