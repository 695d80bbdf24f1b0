"""The `.lotta` file: a ZIP archive of JSON and NumPy arrays. See docs/file-format.md.

Its members:

- `lotta.json`: The index.
- `study/0.npy`, `study/1.npy`, …: The study's columns, in the order of `study.columns`: every row,
  NaN where a value lacks.
- `fit/NAME.npy`: The sampler's draws of one variable, by chain and draw. There are none if it did
  not run, and a dose has those of its cutoff alone.
- `treatment/NAME.npy`: The same for the treatment-only fit, if it had been run.
- `flexible/NAME.npy`: The same for flexible curves. Any other estimator has a folder like this.
- `flexible/ratios/effect/draws.npy`: The intention to treat and the first stage, by chain and
  draw, before any bound cuts them.
- `flexible/ratios/effect/influence.npy`: The influence on those two of each row within the trim,
  in the order of the scores.
- `flexible/bands/ROLE.npy`: The curve of the `treatment` or the `outcome`: 25 quantiles at up to
  200 of the rows' scores, the plots' own and each side of the cutoffs, under a row of those scores
  and beside a column of the levels.
- `groups/0/`, `groups/1/`, …: In a file of groups, the folders of each fit.
- `pooled/NAME.npy`: By estimator, draws of the groups' two pooled jumps.
- `members/0/`, `members/1/`, …: In a file of other `Fits`, the folders of each fit, and of its
  study if that is not the first's.
- `parts/0/`, `parts/1/`, …: In a file of subgroups or outcomes, the folders of each. They take
  their cutoffs from the main fit.
- `by_site/NAME.npy`, `by_row/NAME.npy`: In a file of `Cutoffs`: the columns of its summary with
  any second step; and each row's cutoff, certainty and π.
- `stack/`: In a fit of stacked sites, those and the original study. `study/` then has only the
  columns that stacking adds.
- `analysis/0/`, `analysis/1/`, …: In a file from the explorer, the folders of each fit that is
  pinned or swept, unless it is one of the above.

The keys of its index:

- `format`, `format_version`, `written_by`: `"lotta"`, 10, and the package's version.
- `study`: The `variables`, each with its name, role, kind, label and the `levels` that its numbers
  stand for; the `categories` of covariates as column, number and label; the labels of `groups` in
  the order of their numbers; `axis` (dates, grid, rounding), `guideline`, `treated`, `ties` and
  `bounds`; and its `origin`: what `code()` needs, the code that counts as 1 in each binary column,
  and the `notes`. If it is a subgroup or another outcome, all that is of the whole study, and
  `parts` lists the steps to it.
- `fits.fit`, `fits.treatment`: `settings` with the seed, the `variables`, the sampler's `health`
  and each quantity's `mixing`.
- `fits.fit.closed_forms`, `fits.fit.refusals`: By estimator: its `variables`, `mixing`, `ratios`
  and `bands`, or why it has none.
- `fits.fit.checks`: Each check's verdict: its status, words, numbers and remedies.
- `fits.fit.second_fits`: Which of these parts were run later, for the checks.
- `groups`, `pooled`: In place of `fits`: for each group the settings `asked`, and its own `fits`
  or its `refusal`; and the pooled effects' `mixing`.
- `sites`, `study.stack`: In place of `fits`: the sites' `refusals`, the side `treated`, the
  `search` that was asked for, and the `log_odds` of any rule. A stacked study has the same, with
  the original `study` and the `trim`.
- `members`: The same for other `Fits`, each with its `label` and any `study` of its own.
- `parts`, `split`: Beside `fits`: each subgroup or outcome as its `part`, with its `fits` or
  `refusal`; and the column and bins that were asked for.
- `analysis`: Null, or the explorer's choices: the shared `settings`, each group's `own`, the
  `group` on show, whether it is a `register`, and the cell's arguments as `given`. Its `pins` and
  `sweeps` name their fits by place: the main ones first, then the `others`. A sweep keeps its
  estimates, and no draws. `split` is the choice of subgroups, and `answers` the words and marks
  that the tab More questions had shown.
"""
