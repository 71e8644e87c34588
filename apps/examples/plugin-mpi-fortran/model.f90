! Lorenz-96 on several ranks. Each has a stretch of the ring, and borrows the two states before it and the one after
! it from its neighbours. To make it your own model, change `sutgsf_open` and `slopes`.
module model
  use, intrinsic :: iso_c_binding
  use mpi
  implicit none

  ! Version 2 of the structs in sutgsf/model/plugin.h.
  type, bind(C) :: sutgsf_batch
    integer(c_int64_t) :: points, stride, states, parameters, inputs, observations, steps
    real(c_double) :: step, time
    character(kind=c_char) :: message(256)
    type(c_ptr) :: model
  end type

  type, bind(C) :: sutgsf_part
    integer(c_int64_t) :: communicator, all_states, states
    type(c_ptr) :: indices, model
    character(kind=c_char) :: message(256)
  end type

  ! A process may have several open, so none of this can be a variable of the module.
  type :: stretch
    integer :: ranks, left, right
    integer(c_int64_t), allocatable :: indices(:)
  end type

contains

  integer(c_int) function sutgsf_plugin_version() bind(C)
    sutgsf_plugin_version = 2
  end function

  integer(c_int) function sutgsf_open(part) bind(C)
    type(sutgsf_part), intent(inout) :: part
    type(stretch), pointer :: own
    integer :: rank, ranks, busy, error
    integer(c_int64_t) :: first, i

    sutgsf_open = 1
    if (part%all_states < 4) return
    allocate(own)
    own%ranks = int(part%communicator)
    call MPI_Comm_rank(own%ranks, rank, error)
    call MPI_Comm_size(own%ranks, ranks, error)
    ! A halo must lie on one neighbour, so a short ring leaves some ranks without states.
    busy = int(min(part%all_states / 2, int(ranks, c_int64_t)))
    own%left = modulo(rank - 1, busy)
    own%right = modulo(rank + 1, busy)
    part%states = 0
    if (rank < busy) then
      first = part%all_states * rank / busy
      part%states = part%all_states * (rank + 1) / busy - first
      own%indices = [(first + i, i = 0, part%states - 1)]  ! they count from 0
      part%indices = c_loc(own%indices)
    end if
    part%model = c_loc(own)
    sutgsf_open = 0
  end function

  subroutine sutgsf_close(handle) bind(C)
    type(c_ptr), value :: handle
    type(stretch), pointer :: own
    call c_f_pointer(handle, own)
    deallocate(own)
  end subroutine

  ! The derivatives of the points x(j, :). Every rank with states must call it.
  subroutine slopes(own, x, forcing, dx)
    type(stretch), intent(in) :: own
    real(c_double), intent(in) :: x(:, :), forcing(:)
    real(c_double), intent(out) :: dx(:, :)
    real(c_double), allocatable :: wide(:, :)
    integer :: p, n, i, error

    p = size(x, 1)
    n = size(x, 2)
    allocate(wide(p, -1:n + 1))
    wide(:, 1:n) = x
    call MPI_Sendrecv(wide(1, n - 1), 2 * p, MPI_DOUBLE_PRECISION, own%right, 0, wide(1, -1), 2 * p, &
                      MPI_DOUBLE_PRECISION, own%left, 0, own%ranks, MPI_STATUS_IGNORE, error)
    call MPI_Sendrecv(wide(1, 1), p, MPI_DOUBLE_PRECISION, own%left, 1, wide(1, n + 1), p, &
                      MPI_DOUBLE_PRECISION, own%right, 1, own%ranks, MPI_STATUS_IGNORE, error)
    do i = 1, n
      dx(:, i) = (wide(:, i + 1) - wide(:, i - 2)) * wide(:, i - 1) - wide(:, i) + forcing
    end do
  end subroutine

  ! Point j is states(j, :), of this rank's states alone. Returns 0, or another number to end the run.
  integer(c_int) function sutgsf_advance(batch, states, parameters, inputs) bind(C)
    type(sutgsf_batch), intent(inout) :: batch
    real(c_double), intent(inout) :: states(batch%stride, batch%states)
    real(c_double), intent(in) :: parameters(batch%stride, batch%parameters), inputs(batch%inputs)
    real(c_double), allocatable, dimension(:, :) :: a, b, c, d
    type(stretch), pointer :: own
    integer(c_int64_t) :: step

    sutgsf_advance = 1
    if (batch%parameters < 1) return
    sutgsf_advance = 0
    if (batch%states == 0) return
    call c_f_pointer(batch%model, own)
    associate (x => states(:batch%points, :), forcing => parameters(:batch%points, 1), dt => batch%step)
      allocate(a, b, c, d, mold=x)
      do step = 1, batch%steps
        call slopes(own, x, forcing, a)
        call slopes(own, x + dt / 2 * a, forcing, b)
        call slopes(own, x + dt / 2 * b, forcing, c)
        call slopes(own, x + dt * c, forcing, d)
        x = x + dt / 6 * (a + 2 * (b + c) + d)
      end do
    end associate
  end function
end module
