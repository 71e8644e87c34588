"""Lorenz-96 as an external program. To make it your own model, change `slopes` and `observe`.

A request is one line, VERB POINTS STATES PARAMETERS INPUTS ANSWERS TIME STEP STEPS, and then one line for each
point with its states, its parameters and the inputs. The answer is one line of ANSWERS numbers for each point.
Anything else that you print must go to standard error.
"""
import os
import sys
from typing import TextIO

Values = list[float]


def slopes(x: Values, parameters: Values, inputs: Values, time: float) -> Values:
    return [(x[(i + 1) % len(x)] - x[i - 2]) * x[i - 1] - x[i] + parameters[0] for i in range(len(x))]


def observe(x: Values, parameters: Values, inputs: Values, time: float) -> Values:
    """Used under `from_model = true`: the mean of the states and their energy."""
    return [sum(x) / len(x), sum(value * value for value in x) / 2]


def runge_kutta(x: Values, parameters: Values, inputs: Values, time: float, dt: float) -> Values:
    def ahead(direction: Values, length: float) -> Values:
        return slopes([value + length * slope for value, slope in zip(x, direction)], parameters, inputs, time + length)

    a = slopes(x, parameters, inputs, time)
    b = ahead(a, dt / 2)
    c = ahead(b, dt / 2)
    d = ahead(c, dt)
    return [x[i] + dt / 6 * (a[i] + 2 * (b[i] + c[i]) + d[i]) for i in range(len(x))]


def serve(requests: TextIO, answers: TextIO) -> None:
    while header := requests.readline().split():
        verb = header[0]
        points, states, parameter_count = map(int, header[1:4])
        time, step, steps = float(header[6]), float(header[7]), int(header[8])
        for _ in range(points):
            numbers = [float(word) for word in requests.readline().split()]
            x, rest = numbers[:states], numbers[states:]
            parameters, inputs = rest[:parameter_count], rest[parameter_count:]
            for k in range(steps):
                x = runge_kutta(x, parameters, inputs, time + k * step, step)
            answer = observe(x, parameters, inputs, time) if verb == "observe" else x
            answers.write(" ".join(map(repr, answer)) + "\n")
        answers.flush()  # or the filter waits for lines that are still in our buffer


if __name__ == "__main__":
    if os.path.exists("input.txt"):  # exchange = "files"
        with open("input.txt") as source, open("output.txt", "w") as target:
            serve(source, target)
    else:
        serve(sys.stdin, sys.stdout)
