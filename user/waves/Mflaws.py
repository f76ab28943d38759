"""Add a field line's flaws to a modelled line of shots.

The same keys and reference= give a line and its primaries the same flaws and the same noise. The
header lists what was spoilt, counted from 1, as in noisy_channels=7,31 and late_shots=12.

Example:
    demultiple flaws reference=recorded.rsf swell=0.4 noisy=2 reversed=1 < recorded.rsf > raw.rsf
"""

from typing import Annotated

from demultiple.cube import Cube
from demultiple.errors import InputError
from demultiple.program import Stdin, program
from demultiple.wave.flaws import Flaws, add_flaws


@program
def main(
    line: Stdin,
    reference: Annotated[
        Cube | None, "line whose RMS and band the noise follows; the input if absent"
    ] = None,
    shot_gain: Annotated[float, "RMS scatter of the shots' strengths, as a share"] = 0.0,
    channel_gain: Annotated[float, "RMS scatter of the channels' gains, as a share"] = 0.0,
    jitter: Annotated[float, "RMS error of the firing times in s"] = 0.0,
    swell: Annotated[float, "RMS of swell noise, in bursts near 3 Hz, over the reference's"] = 0.0,
    noise: Annotated[float, "RMS of random noise over the reference's"] = 0.0,
    noisy: Annotated[int, "channels with noise of 2 to 5 times the reference's RMS"] = 0,
    weak: Annotated[int, "channels that are 14 to 34 dB too weak"] = 0,
    reversed: Annotated[int, "channels of reversed polarity"] = 0,
    dead: Annotated[int, "channels that record only noise"] = 0,
    misfires: Annotated[int, "shots that are in turn weak, 20 to 60 ms late, and silent"] = 0,
    tpow: Annotated[float, "gain of time to this power, applied last"] = 0.0,
    seed: Annotated[int, "seed of the random numbers"] = 0,
) -> Cube:
    reference = reference or line
    time, other = line.axis(1).in_seconds(), reference.axis(1).in_seconds()
    if not 0 < time.d == other.d or time.n != other.n:
        raise InputError(
            f"{line.name} has {time.n} samples {time.d:g} s apart, and the reference "
            f"{other.n} at {other.d:g} s.",
            "Give both one time axis, with d1= above 0.",
        )
    flaws = Flaws(
        shot_gain=shot_gain,
        channel_gain=channel_gain,
        jitter=jitter,
        swell=swell,
        noise=noise,
        noisy=noisy,
        weak=weak,
        reversed=reversed,
        dead=dead,
        misfires=misfires,
        tpow=tpow,
        seed=seed,
    )
    values, spoilt = add_flaws(line.samples(3), time, flaws, reference.gathers())
    return Cube(values, line.axes, line.attributes | spoilt.attributes())
