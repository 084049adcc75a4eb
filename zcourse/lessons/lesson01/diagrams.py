"""Where the computer sits in the loop."""

from zcourse.views.diagram_kit import Diagram

__all__ = ["error_sampled", "output_sampled"]


def error_sampled(d: Diagram) -> None:
    d.region(3.1, -1, 12.4, 1.5, "computer")
    error = d.sum(1.5, 0, W="+", S="-")
    adc = d.block(4.2, 0, "ADC", 1.4)
    controller = d.block(7.6, 0, "controller", 2.4)
    dac = d.block(11.1, 0, "DAC", 1.4)
    process = d.block(14.7, 0, "process", 2.1, digital=False)
    d.wire((0, 0), error.W)
    d.text(0.3, 0.38, "$r(t)$")
    d.wire(error.E, adc.W)
    d.text(2.45, 0.38, "$e(t)$")
    d.wire(adc.E, controller.W, label="$e[n]$")
    d.wire(controller.E, dac.W, label="$u[n]$")
    d.wire(dac.E, process.W)
    d.text(13, 0.38, "$u(t)$")
    d.wire(process.E, (17.4, 0), label="$y(t)$")
    d.wire(d.branch(16.4, 0), (16.4, -1.8), (1.5, -1.8), error.S)


def output_sampled(d: Diagram) -> None:
    d.region(0, -2.7, 12.4, 1.5, "computer")
    error = d.sum(3.8, 0, W="+", S="-")
    controller = d.block(7.3, 0, "controller", 2.4)
    dac = d.block(11.1, 0, "DAC", 1.4)
    adc = d.block(11.1, -1.8, "ADC", 1.4)
    process = d.block(14.7, 0, "process", 2.1, digital=False)
    d.wire((0.8, 0), error.W, label="$r[n]$")
    d.wire(error.E, controller.W, label="$e[n]$")
    d.wire(controller.E, dac.W, label="$u[n]$")
    d.wire(dac.E, process.W)
    d.text(13, 0.38, "$u(t)$")
    d.wire(process.E, (17.4, 0), label="$y(t)$")
    d.wire(d.branch(16.4, 0), (16.4, -1.8), adc.E)
    d.wire(adc.W, (3.8, -1.8), error.S, label="$y[n]$")
