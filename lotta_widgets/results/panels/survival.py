"""The compliers' survival curves."""

from lotta_widgets.model.compliers import TREATED, UNTREATED
from lotta_widgets.results import compliers
from lotta_widgets.results.panels import marks
from lotta_widgets.results.panels.registry import Plot, Scene, panel

_ROLES = {TREATED: ("fit", "band"), UNTREATED: ("other curves", "other band")}


@panel("Compliers' survival", 5, "{time}", "Share lasting, with 95% bands", "event", "compliers")
def survival(scene: Scene) -> Plot:
    if scene.result is None or (horizon := scene.result.settings.horizon) is None:
        return Plot({})
    times, curves = compliers.survival(scene.result)
    found = {"horizon": marks.rule("prior", horizon, "horizon")}
    for arm, (line, band) in _ROLES.items():
        low, middle, high = curves[arm]
        found[band] = marks.band(band, times[None], low[None], high[None])
        found[arm.name] = marks.line(line, times, middle, arm.label.lower())
    return Plot(found, (0, 1.02 * times[-1]), (0, 1.03))
