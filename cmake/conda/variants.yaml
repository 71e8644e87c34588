mpi: [mpich, openmpi]
c_stdlib: [sysroot]
c_stdlib_version: ["2.28"]
cxx_compiler_version: ["15"]  # the one that tests/toolchains.sh has tried
