"""Whether the sampler did its work. Its limits are in `draws`, since they also end the sampling."""

import math

from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.compliance import compliance_at_bound
from lotta_widgets.results.checks.rare import outcome_common
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Verdict, Words, ok


@check("2.2", "Did the sampler mix well?")
def sampler(result: Result) -> Verdict:
    if result.draws.rests_on == ():
        return ok("These draws are independent ones from a closed form, so none can mix poorly.")
    draws = result.sampled
    assert draws is not None
    if faults := draws.faults():
        way: Words = "Trim to the scores around the cutoff, narrow its interval, or add draws."
        remedy = remedies.more_draws(result)
        causes = (judge(result) for judge in (outcome_common, compliance_at_bound))
        if cause := next((one for one in causes if one.is_flagged), None):
            way, remedy = cause.words, cause.remedies
        elif trim := remedies.trim(result):
            easier = "Curves that suit the observations are easier to sample: refit with "
            way, remedy = easier + remedies.spelt(trim) + ".", trim
        return Verdict("fail", f"Do not rely on this fit: {'; '.join(faults)}.", way, remedy)
    mixing = [row for name, row in draws.mixing.items() if name != "cutoff"]
    shape = draws.health.pareto_k
    return ok(
        f"The sampler gave at least {min(row.ess for row in mixing):,.0f} effective draws, with "
        f"R-hat at most {max(row.r_hat for row in mixing):.3f}, {draws.health.divergences:,} "
        f"divergences and {f'Pareto k {shape:.2f}' if math.isfinite(shape) else 'no heavy weight'}."
    )
