! Lorenz-96 as a plugin. To make it your own model, change `slopes`.
module model
  use, intrinsic :: iso_c_binding
  implicit none

  ! Version 1 of struct sutgsf_batch in sutgsf/model/plugin.h.
  type, bind(C) :: sutgsf_batch
    integer(c_int64_t) :: points, stride, states, parameters, inputs, observations, steps
    real(c_double) :: step, time
    character(kind=c_char) :: message(256)
  end type

contains

  ! One point's derivative.
  pure function slopes(x, forcing) result(dx)
    real(c_double), intent(in) :: x(:), forcing
    real(c_double) :: dx(size(x))
    dx = (cshift(x, 1) - cshift(x, -2)) * cshift(x, -1) - x + forcing
  end function

  integer(c_int) function sutgsf_plugin_version() bind(C)
    sutgsf_plugin_version = 1
  end function

  ! Point j is states(j, :). Returns 0, or another number to end the run.
  integer(c_int) function sutgsf_advance(batch, states, parameters, inputs) bind(C)
    type(sutgsf_batch), intent(inout) :: batch
    real(c_double), intent(inout) :: states(batch%stride, batch%states)
    real(c_double), intent(in) :: parameters(batch%stride, batch%parameters), inputs(batch%inputs)
    real(c_double), dimension(batch%states) :: x, a, b, c, d
    integer(c_int64_t) :: j, step

    sutgsf_advance = 1
    if (batch%parameters < 1) return
    do j = 1, batch%points
      x = states(j, :)
      do step = 1, batch%steps
        a = slopes(x, parameters(j, 1))
        b = slopes(x + batch%step / 2 * a, parameters(j, 1))
        c = slopes(x + batch%step / 2 * b, parameters(j, 1))
        d = slopes(x + batch%step * c, parameters(j, 1))
        x = x + batch%step / 6 * (a + 2 * (b + c) + d)
      end do
      states(j, :) = x
    end do
    sutgsf_advance = 0
  end function

  ! Optional, and used under `from_model = true`: the mean of the states and their energy.
  integer(c_int) function sutgsf_observe(batch, states, parameters, inputs, values) bind(C)
    type(sutgsf_batch), intent(inout) :: batch
    real(c_double), intent(in) :: states(batch%stride, batch%states)
    real(c_double), intent(in) :: parameters(batch%stride, batch%parameters), inputs(batch%inputs)
    real(c_double), intent(inout) :: values(batch%stride, batch%observations)

    sutgsf_observe = 1
    if (batch%observations /= 2) return
    values(:batch%points, 1) = sum(states(:batch%points, :), 2) / real(batch%states, c_double)
    values(:batch%points, 2) = sum(states(:batch%points, :)**2, 2) / 2
    sutgsf_observe = 0
  end function
end module
