"""Every command: its settings, its analysis, its help and an example."""

from natmort.api.command import Command

_ALL = (
    Command(
        "example",
        "simulation.trials.settings:ExampleSettings",
        "api.example:run_example",
        """
        Try natmort on simulated fish, and see the truth beside each estimate.

        Writes the tags and a study file into a folder, runs the study, and saves its report
        there.
        """,
        "natmort example",
    ),
    Command(
        "describe",
        "data.settings:DescribeSettings",
        "tags.description:describe_tags",
        """
        Show what a tag file holds, how it was read, and what looks wrong.

        Gives releases and return rates by programme, year and length, times at liberty, and a
        count of the rows left out for each reason. --out lists those rows, and the doubtful
        ones.
        """,
        "natmort describe releases.xlsx --returns returns.csv --out tags",
    ),
    Command(
        "fit",
        "tags.settings:FitSettings",
        "tags.fit:fit_tags",
        """
        Estimate M and F from tags, by size, age or any factor.

        Rates are per year and lengths in cm. The default is a tag attrition model over growth
        paths, with intervals from a jackknife by tagging event.
        """,
        "natmort fit skj.tag --classes 41,51,61,71 --growth 80.3,0.848 --reporting 0.58 --out"
        " results",
    ),
    Command(
        "compare",
        "tags.compare_settings:CompareSettings",
        "tags.compare:compare_fits",
        """
        Fit a grid of tag models, rank them and average M.

        Only fits whose likelihoods cover the same data are ranked against each other. The
        rest are set side by side, as sensitivity.
        """,
        "natmort compare skj.tag --classes 41,51,61,71 --growth 80.3,0.848 --reporting 0.58 "
        "--vary m=size --vary m=1 --vary mixing=1 --vary mixing=2",
    ),
    Command(
        "growth",
        "experiments.settings:GrowthSettings",
        "experiments.growth:estimate_growth",
        """
        Estimate growth from the length increments of tagged fish.

        Gives von Bertalanffy's L∞ and K, the spread of L∞ between fish, and the measurement
        error. 'natmort fit --growth DIR' uses them with their uncertainty.
        """,
        "natmort growth measured-returns.csv --min-days 30 --out growth",
    ),
    Command(
        "shedding",
        "experiments.settings:SheddingSettings",
        "experiments.shedding:estimate_shedding",
        """
        Estimate tag shedding from the returns of double-tagged fish.

        Gives the share of tags lost at release and the rate of loss per year after it.
        'natmort fit --shedding DIR' uses them with their uncertainty.
        """,
        "natmort shedding double-tags.csv --by tagger --out shedding",
    ),
    Command(
        "reporting",
        "experiments.settings:ReportingSettings",
        "experiments.reporting.analysis:estimate_reporting",
        """
        Estimate the share of recaptured tags that is reported.

        From tags seeded into catches, or from tags with a high reward (--high-reward).
        'natmort fit --reporting DIR' uses either with its uncertainty. Catch ratios give only
        one fishery's rate relative to another's.
        """,
        "natmort reporting seeded.csv --by fishery --out reporting",
    ),
    Command(
        "conditions",
        "experiments.conditions.settings:ConditionsSettings",
        "experiments.conditions.analysis:estimate_corrections",
        """
        Correct releases for tagger, station, fish condition and tag placement.

        A fish's correction is its chance of return over the chance it would have had under
        the best conditions. 'natmort fit --corrections DIR' uses the corrections with their
        uncertainty.
        """,
        "natmort conditions releases.csv --by cruise --out conditions",
    ),
    Command(
        "movement",
        "experiments.movement.settings:MovementSettings",
        "experiments.movement.analysis:estimate_movement",
        """
        Estimate movement and a map of fishing from the places of recapture.

        Gives diffusion, or the rates between regions, and from them how much fishing each
        event's fish meet as they spread. 'natmort fit --movement DIR' uses that, so that fish
        which swim away from the fishery are not taken for dead.
        """,
        "natmort movement tags.csv --out movement",
    ),
    Command(
        "prior",
        "priors.settings:PriorSettings",
        "priors.analysis:estimate_prior",
        """
        Give M from life history: a prior for adults, and M by age.

        Adult M is lognormal around 5.4 / maximum age, and other estimators are shown beside
        it when their inputs are given. --shape adds M by age, from a --stock or your own
        --growth, --maturity and --weight. --stock alone gives every published hypothesis for
        maximum age in both shapes; with --shape, it gives the stock's own.
        """,
        "natmort prior --max-age 15",
    ),
    Command(
        "cohort",
        "cohorts.settings:CohortSettings",
        "cohorts.analysis:analyse_cohorts",
        """
        M by age and sex from cohort analysis of tags.

        Works each cohort's releases back from its returns, so tagged fish need not mix with
        the stock. It does need heavy fishing, known reporting rates, and releases old enough
        to have died out. A sex ratio by age or length separates the sexes without sexed
        releases.
        """,
        "natmort cohort tags.csv --growth 200,0.3,-0.3 --reporting 0.6 --breaks 1.25,3.25,6.5"
        " --sex-ratio sexes.csv --out results",
    ),
    Command(
        "simulate",
        "simulation.settings:SimulateSettings",
        "simulation.simulate:simulate_fish",
        """
        Simulate tagged fish whose true M and F are known.

        Writes fish.csv, a row per fish, which every other command reads. The estimates are
        the truth.
        """,
        "natmort simulate --releases 20000 --events 24 --out ocean",
    ),
    Command(
        "validate",
        "simulation.trials.settings:ValidateSettings",
        "simulation.trials.validate:validate_analysis",
        """
        Find an analysis's bias, spread and coverage on simulated fish.

        The flags of 'natmort fit' say what the analysis assumes, and --truth says what is
        true. Classes, growth, reporting and tag losses that you do not give are the true
        ones.
        """,
        "natmort validate --like results --out validation",
    ),
    Command(
        "power",
        "simulation.trials.settings:PowerSettings",
        "simulation.trials.power:power_study",
        """
        Plan a programme: the chance of detecting a change in M, and M's precision.

        Each number of releases is simulated with each number of events, and fitted with M by
        size and period. M changes on the date of --split, by default halfway through the
        releases.
        """,
        "natmort power --change 1.3 --releases 20000,80000 --events 24,72",
    ),
    Command(
        "export",
        "assessment.settings:ExportSettings",
        "assessment.export:export_m",
        """
        Hand M to an assessment model, at its ages and in its own form.

        For Stock Synthesis and MULTIFAN-CL it prints lines to paste. With --assessment or
        --into, and --out, it also writes a copy of your control or .ini file with only M
        changed; the original is never touched. A model with a Lorenzen curve, a spline or
        breakpoints gets the nearest such curve. --to sam writes nm.dat, and --to table serves
        any other program. M by size becomes M at age through the growth curve, which needs a T0
        or --length-at-age.
        """,
        "natmort export results --assessment model --out new-m",
    ),
    Command(
        "impact",
        "assessment.settings:ImpactSettings",
        "assessment.impact:assess_impact",
        """
        Show what each M does to MSY and other reference points.

        A sensitivity check in an equilibrium age-structured model, not a stock assessment. It
        gives yield and spawning biomass per recruit, MSY, F and depletion at MSY, the F
        multiplier, and the yield that other fisheries lose for each tonne of small fish
        caught. The biology and fishing are the same for every M. --assessment gives them all;
        otherwise they come from the options, or else from the results.
        """,
        "natmort impact 0.4 0.8 --stock yft-wcpo --selectivity knife-edge:length=50 --f 0.3",
    ),
    Command(
        "run",
        "studies.settings:RunSettings",
        "api.studies:run_study_file",
        """
        Run a whole study, step by step, into one report.

        A study file names each step, its command and its settings. A later step takes an
        earlier one as "@NAME". Finished steps are reused while their inputs and settings are
        unchanged. Every saved result has a study.toml that repeats it.
        """,
        "natmort run study.toml --out results",
    ),
)
COMMANDS = {command.name: command for command in _ALL}
