# Each address of the site that a5cc998 built, then the anchors on that page. Readers cite them.
_downloads/9879d6db96fd29134fc802214163b95a/LICENSE: ""
_downloads/9e4a2514e4c1bd3b31f7947c6cb1f7e0/references.bib: ""
_downloads/a785fd5f8c642006d0596261974e20fc/CITATION.cff: ""
_notebooks/book/course/bounds.ipynb: ""
_notebooks/book/course/checking.ipynb: ""
_notebooks/book/course/dispatch.ipynb: ""
_notebooks/book/course/losses.ipynb: ""
_notebooks/book/course/nonconvex.ipynb: ""
_notebooks/book/course/swarms.ipynb: ""
_notebooks/book/findings/explorer.ipynb: ""
_notebooks/book/findings/scoreboard.ipynb: ""
_notebooks/book/further/beyond.ipynb: ""
_notebooks/book/further/comparison.ipynb: ""
_notebooks/book/further/own-system.ipynb: ""
_notebooks/book/index.ipynb: ""
_notebooks/book/reference/methods.ipynb: ""
_notebooks/book/reference/performance.ipynb: ""
_notebooks/book/reference/systems.ipynb: ""
_notebooks/notebooks/augusteen_rengaraj.ipynb: ""
_notebooks/notebooks/dhayanand2009.ipynb: ""
_notebooks/notebooks/prabakaran2016.ipynb: ""
_notebooks/notebooks/singh_kumar.ipynb: ""
_notebooks/notebooks/srinivasan2014.ipynb: ""
book/course/bounds.html: >-
  bounds-and-proofs fig-bounds-floors a-price-gives-a-floor fig-bounds-dual cutting-closes-the-gap
  fig-bounds-tree the-real-solver tab-bounds-tolerance exercises ex-bounds-convex ex-bounds-zone
  ex-bounds-claim
book/course/checking.html: >-
  checking-a-published-result fig-checking-delivered pin-down-the-problem check-the-balance
  allow-for-rounding check-each-unit-and-price-the-dispatch compare-with-the-optimum
  look-for-another-explanation say-what-you-found exercises ex-checking-variant ex-checking-bound
  tab-checking-bound ex-checking-digits tab-checking-digits
book/course/dispatch.html: >-
  the-dispatch-problem fig-dispatch-equal-slopes from-heat-rates-to-cost-curves the-problem
  equal-incremental-cost lambda-iteration fig-dispatch-lambda exercises ex-dispatch-by-hand
  ex-dispatch-price ex-dispatch-pro-rata
book/course/losses.html: >-
  losses fig-losses-network where-b-coefficients-come-from penalty-factors a-published-system
  tab-losses-factors exercises ex-losses-ignored ex-losses-least ex-losses-per-unit
book/course/nonconvex.html: >-
  valve-points-fuels-zones-and-ramps fig-nonconvex-four four-complications why-convexity-mattered
  fig-nonconvex-landscape the-price-of-pretending tab-nonconvex-price exercises ex-nonconvex-count
  ex-nonconvex-zone ex-nonconvex-jumps fig-nonconvex-jumps
book/course/swarms.html: >-
  swarms-and-evolution fig-swarms-flight particle-swarms evolutionary-programming
  keeping-the-balance fig-swarms-handling tab-swarms-handling exercises ex-swarms-shortfall
  ex-swarms-best-of-many ex-swarms-step
book/findings/explorer.html: >-
  the-dispatch-explorer what-holds-a-unit things-to-try
book/findings/scoreboard.html: >-
  the-scoreboard fig-scoreboard-claims tab-scoreboard-counts read-it-fairly
  how-a-verdict-is-reached rounding-is-never-an-error where-the-loss-cannot-be-recomputed
  where-other-data-explains-a-figure tab-scoreboard-variants every-claim augusteen-and-rengaraj
  tab-scoreboard-augusteen-rengaraj-1 tab-scoreboard-augusteen-rengaraj-2
  tab-scoreboard-augusteen-rengaraj-3 tab-scoreboard-augusteen-rengaraj-4
  tab-scoreboard-augusteen-rengaraj-5 tab-scoreboard-augusteen-rengaraj-6 dhayanand-et-al
  tab-scoreboard-dhayanand2009-2 tab-scoreboard-dhayanand2009-4 tab-scoreboard-dhayanand2009-5
  tab-scoreboard-dhayanand2009-6 tab-scoreboard-dhayanand2009-11 prabakaran-and-rao
  tab-scoreboard-prabakaran2016-1 tab-scoreboard-prabakaran2016-2 tab-scoreboard-prabakaran2016-3
  singh-and-kumar tab-scoreboard-singh-kumar-ii tab-scoreboard-singh-kumar-iv
  srinivasan-and-saravanan tab-scoreboard-srinivasan2014-i tab-scoreboard-srinivasan2014-ii
  tab-scoreboard-srinivasan2014-iv tab-scoreboard-srinivasan2014-v
book/further/beyond.html: >-
  what-the-model-leaves-out which-units-run tab-beyond-commitment line-limits several-periods
  emissions where-to-go-next
book/further/comparison.html: >-
  which-method-is-best the-rules how-close-do-they-get fig-comparison-gaps tab-comparison-gaps
  fig-comparison-success how-fast fig-comparison-bands fig-comparison-effort tab-comparison-effort
  are-the-differences-real tab-comparison-ranks fig-comparison-pairs tab-comparison-leaders
  does-each-paper-s-winner-win tab-comparison-claims the-search-or-the-constraint-handling
  fig-comparison-handling tab-comparison-handling tab-comparison-claims-handling
  enter-your-own-algorithm tab-comparison-own exercises ex-comparison-luck ex-comparison-budget
  ex-comparison-trials
book/further/own-system.html: >-
  dispatch-your-own-system a-table-in-a-spreadsheet tab-own-system-sheet fig-own-system-curves
  a-dispatch-in-a-manuscript a-matpower-case from-python exercises ex-own-system-zone
  fig-own-system-zone ex-own-system-digits
book/index.html: >-
  economic-load-dispatch fig-front-scoreboard the-five-papers run-it-yourself
book/reference/api.html: >-
  python-api cases ed_core.load_case ed_core.case_from_frame ed_core.save_case ed_core.Case
  ed_core.Case.features ed_core.Case.cost ed_core.Case.imbalance ed_core.Case.replace
  ed_core.Case.replace_unit ed_core.Case.without ed_core.Case.copies ed_core.Case.to_frame
  ed_core.Unit ed_core.Unit.quadratic ed_core.Unit.ramp_window ed_core.Unit.allowed
  ed_core.Unit.cost ed_core.Unit.fuel_at ed_core.Unit.held_by ed_core.Fuel ed_core.Fuel.cost
  ed_core.Loss ed_core.Loss.incremental solving-and-auditing ed_core.solve ed_core.Result
  ed_core.Result.units ed_core.Result.to_frame ed_core.audit ed_core.Audit ed_core.Audit.feasible
  ed_core.Audit.units ed_core.Audit.to_frame studies ed_core.run_trials ed_core.scoreboard errors
  ed_core.InputError ed_core.InfeasibleError ed_core.SearchError for-notebooks-and-pages
  ed_core.study.trials.collect_runs ed_core.study.convergence.plot_convergence
  ed_core.study.curves.plot_cost_curves ed_core.study.style.use_style ed_core.study.page.Table
  ed_core.study.page.Prose
book/reference/bibliography.html: >-
  bibliography the-five-papers cited-second-hand
book/reference/build.html: >-
  this-build version tab-build-summary seeds-and-run-times tab-build-pages packages
  tab-build-packages
book/reference/cite.html: >-
  how-to-cite the-book-and-its-software a-table-a-figure-or-an-exercise the-papers-and-their-data
  licences
book/reference/command.html: >-
  the-command exit-status naming-a-case solve command-solve audit command-audit writing-files
  compare command-compare list command-list reproduce command-reproduce book command-book
book/reference/contributing.html: >-
  contributing build-and-test add-a-method add-a-paper write-a-page publish
book/reference/exact.html: >-
  the-exact-solver options outcomes method losses what-proved-means how-it-is-tested limits
  lambda-iteration
book/reference/formats.html: >-
  file-formats unit-tables formats-table columns-a-b-and-c fuels-and-zones units-of-measure
  other-rows dataframes loss-files formats-loss the-case-file formats-json matpower-cases
  formats-matpower dispatches formats-dispatch labels formats-labels text-numbers-and-workbooks
  writing limits formats-limits
book/reference/methods.html: >-
  methods tab-methods-all options-of-every-heuristic constraint-handling readings
  your-own-algorithm
book/reference/notation.html: >-
  notation-and-glossary symbols the-model glossary term-audit term-balance term-B-coefficients
  term-branch-and-bound term-case term-constraint-handling term-convex term-dispatch
  term-evaluation term-feasible term-gap term-heat-rate term-heuristic term-incremental-cost
  term-lambda-iteration term-local-minimum term-lower-bound term-marginal-price term-optimum
  term-penalty-factor term-prohibited-zone term-ramp-limit term-seed term-slack-unit term-trial
  term-valve-point term-verdict
book/reference/performance.html: >-
  performance the-exact-solver-beside-scip tab-performance-exact tab-performance-cases
  large-systems tab-performance-sizes one-swarm-beside-other-libraries tab-performance-swarm
  tab-performance-rates many-trials tab-performance-workers tab-performance-memory reading-files
  tab-performance-files the-first-run tab-performance-startup the-book tab-performance-book
  on-a-slower-machine
book/reference/studies.html: >-
  studies in-python from-the-command-line random-streams workers-and-failures saving-and-resuming
  the-saved-format-version-1 on-a-cluster statistics
book/reference/systems.html: >-
  the-test-systems tab-systems-all valve-points sinha3 system-sinha3 tab-systems-sinha3-optimum
  fig-systems-sinha3 tab-systems-sinha3-units tab-systems-sinha3-dispatch singh3 system-singh3
  tab-systems-singh3-optimum fig-systems-singh3 tab-systems-singh3-units
  tab-systems-singh3-dispatch dhayanand10 system-dhayanand10 tab-systems-dhayanand10-optimum
  fig-systems-dhayanand10 tab-systems-dhayanand10-units tab-systems-dhayanand10-dispatch singh10
  system-singh10 tab-systems-singh10-optimum fig-systems-singh10 tab-systems-singh10-units
  tab-systems-singh10-dispatch sinha13 system-sinha13 tab-systems-sinha13-optimum
  fig-systems-sinha13 tab-systems-sinha13-units tab-systems-sinha13-dispatch sinha40
  system-sinha40 tab-systems-sinha40-optimum fig-systems-sinha40 tab-systems-sinha40-units
  tab-systems-sinha40-dispatch zones-ramps-and-losses chen3 system-chen3 tab-systems-chen3-optimum
  fig-systems-chen3 tab-systems-chen3-units tab-systems-chen3-loss tab-systems-chen3-dispatch
  gaing6 system-gaing6 tab-systems-gaing6-optimum fig-systems-gaing6 tab-systems-gaing6-units
  tab-systems-gaing6-loss tab-systems-gaing6-dispatch gaing15 system-gaing15
  tab-systems-gaing15-optimum fig-systems-gaing15 tab-systems-gaing15-units
  tab-systems-gaing15-loss tab-systems-gaing15-dispatch several-fuels lin10 system-lin10
  tab-systems-lin10-optimum fig-systems-lin10 tab-systems-lin10-units tab-systems-lin10-dispatch
  chiang10 system-chiang10 tab-systems-chiang10-optimum fig-systems-chiang10
  tab-systems-chiang10-units tab-systems-chiang10-dispatch a-large-system korea140 system-korea140
  tab-systems-korea140-optimum fig-systems-korea140 tab-systems-korea140-units
  tab-systems-korea140-dispatch
genindex.html: ""
index.html: ""
notebooks/augusteen_rengaraj.html: >-
  augusteen-and-rengaraj-the-capra-algorithm the-question the-method the-goat-and-its-rope
  fig-augusteen-rengaraj-1 the-search the-data results three-units tab-augusteen-rengaraj-1
  tab-augusteen-rengaraj-2 fig-augusteen-rengaraj-3 six-units tab-augusteen-rengaraj-3
  tab-augusteen-rengaraj-5 tab-augusteen-rengaraj-5-part-2 fig-augusteen-rengaraj-4 fifteen-units
  tab-augusteen-rengaraj-4 tab-augusteen-rengaraj-6 tab-augusteen-rengaraj-6-part-2
  fig-augusteen-rengaraj-5 where-the-record-costs-come-from tab-augusteen-rengaraj-account
  what-the-readings-rest-on tab-augusteen-rengaraj-gaps tab-augusteen-rengaraj-choices verdict
  tab-augusteen-rengaraj-verdict what-the-paper-leaves-unsaid exercises ex-augusteen-rengaraj-rope
  ex-augusteen-rengaraj-constant
notebooks/dhayanand2009.html: >-
  dhayanand-et-al-2009-a-swarm-a-network-and-their-hybrid the-question fig-dhayanand2009-1
  the-method the-data tab-dhayanand2009-1-printed tab-dhayanand2009-3-printed
  tab-dhayanand2009-9-printed reconstructing-the-loss tab-dhayanand2009-optima results
  tab-dhayanand2009-settings three-units tab-dhayanand2009-2 tab-dhayanand2009-5
  tab-dhayanand2009-7 tab-dhayanand2009-11 tab-dhayanand2009-11-part-2 tab-dhayanand2009-runs-3
  fig-dhayanand2009-3 fig-dhayanand2009-5 ten-units tab-dhayanand2009-4 tab-dhayanand2009-6
  tab-dhayanand2009-8 tab-dhayanand2009-runs-10 fig-dhayanand2009-4 fig-dhayanand2009-6
  forty-units tab-dhayanand2009-10 tab-dhayanand2009-runs-40 fig-dhayanand2009-7
  does-the-hybrid-win tab-dhayanand2009-contests is-the-network-accurate-to-1-mw
  tab-dhayanand2009-accuracy fig-dhayanand2009-accuracy verdict tab-dhayanand2009-verdict
  what-the-paper-leaves-unsaid exercises ex-dhayanand2009-loss ex-dhayanand2009-absolute
  tab-dhayanand2009-formulas
notebooks/prabakaran2016.html: >-
  prabakaran-and-rao-2016-ep-and-pso-with-zones-ramps-and-losses the-question fig-prabakaran2016-1
  fig-prabakaran2016-2 the-method the-data results three-units tab-prabakaran2016-1
  tab-prabakaran2016-1-part-2 fig-prabakaran2016-three-units six-units tab-prabakaran2016-2
  tab-prabakaran2016-2-part-2 tab-prabakaran2016-2-part-3 fig-prabakaran2016-six-units
  fifteen-units tab-prabakaran2016-3 tab-prabakaran2016-3-part-2 fig-prabakaran2016-fifteen-units
  how-a-cost-can-lie-below-the-optimum tab-prabakaran2016-shortfall is-pso-better-than-ep
  tab-prabakaran2016-gaps tab-prabakaran2016-contests tab-prabakaran2016-steps verdict
  tab-prabakaran2016-verdict what-the-paper-leaves-unsaid exercises ex-prabakaran2016-mend
  ex-prabakaran2016-constraints tab-prabakaran2016-constraints
notebooks/singh_kumar.html: >-
  singh-and-kumar-four-particle-swarms the-question the-method the-data tab-singh-kumar-i-printed
  tab-singh-kumar-iii-printed tab-singh-kumar-optima fig-singh-kumar-curves results three-units
  tab-singh-kumar-ii tab-singh-kumar-ii-part-2 tab-singh-kumar-runs-3 fig-singh-kumar-1
  fig-singh-kumar-2 ten-units tab-singh-kumar-iv tab-singh-kumar-iv-part-2 tab-singh-kumar-runs-10
  fig-singh-kumar-3 fig-singh-kumar-4 does-mrpso-win tab-singh-kumar-contests
  tab-singh-kumar-choices verdict tab-singh-kumar-verdict what-the-paper-leaves-unsaid exercises
  ex-singh-kumar-slip ex-singh-kumar-alpha
notebooks/srinivasan2014.html: >-
  srinivasan-and-saravanan-2014-six-kinds-of-ep-for-units-with-several-fuels the-question
  fig-srinivasan2014-1 fig-srinivasan2014-2 the-method the-data fig-srinivasan2014-units results
  choosing-the-constants fig-srinivasan2014-sweep several-fuels-without-valve-points
  tab-srinivasan2014-i fig-srinivasan2014-3 could-the-penalty-explain-table-i
  tab-srinivasan2014-imbalance tab-srinivasan2014-penalty several-fuels-with-valve-points
  tab-srinivasan2014-ii tab-srinivasan2014-ii-part-2 tab-srinivasan2014-ii-part-3
  tab-srinivasan2014-v tab-srinivasan2014-pricings how-reliable-is-each-method
  tab-srinivasan2014-iii tab-srinivasan2014-iv fig-srinivasan2014-distribution
  fig-srinivasan2014-4 tab-srinivasan2014-contests verdict tab-srinivasan2014-verdict
  what-the-paper-leaves-unsaid exercises ex-srinivasan2014-weight ex-srinivasan2014-repair
  tab-srinivasan2014-repair
objects.inv: ""
search.html: ""
searchindex.js: ""
