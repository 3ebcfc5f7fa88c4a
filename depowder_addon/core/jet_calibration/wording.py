"""A fit, in words and as a table."""

import math

from .fitting import JetFit, Readings


def describe_fit(readings: Readings, fit: JetFit) -> str:
    lines = [
        "Stripe  Distance  Speed  Measured  Fitted  Off by",
        "              mm   mm/s        mm      mm      mm",
    ]
    columns = *readings.stripes, readings.widths, fit.widths, fit.misses
    for number in dict.fromkeys(readings.numbers.tolist()):
        distance, speed, measured, fitted, miss = (
            1e3 * rows[readings.numbers == number].mean() for rows in columns
        )
        lines.append(
            f"{number:6}  {distance:8.1f}  {speed:5.3g}  {measured:8.1f}  {fitted:6.1f}  {miss:+z6.1f}"
        )
    jet, (radius, spread, exposure) = fit.jet, fit.errors
    lines += [
        "",
        f"Radius    {jet.radius * 1e3:.2f} ± {radius * 1e3:.2f} mm, at {jet.standoff * 1e3:g} mm",
        f"Spread    {math.degrees(jet.spread):.2f} ± {math.degrees(spread):.2f}°",
        f"Exposure  {jet.exposure:#.3g} ± {exposure:.1g} s",
        f"The {len(fit.misses)} widths are off by {fit.residual * 1e3:.2f} mm RMS; ± is a standard error.",
    ]
    if fit.doubtful:
        lines.append(
            "Warning: that is a rough fit. Plan the stripes again with these settings, and repeat it."
        )
    return "\n".join(lines)
