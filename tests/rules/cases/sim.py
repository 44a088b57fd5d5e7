from natmort.simulation.trials import rules

CALM = {"mixing_months": 0, "event_sd": 0, "quarter_sd": 0, "m": 0.5, "f": 0.5}
CALM |= {"release_years": 2, "return_years": 2}
TINY = {"m": 1, "f": 1, "releases": 1500, "events": 10, "mixing": 0, "step": "year"}
TINY |= {"event_effects": False, "replicates": 5, "truth": CALM}
# Events differ greatly, and the intervals take their fish to be independent.
OVERSURE = {"releases": 6000, "replicates": 6, "likelihood": "multinomial", "intervals": "hessian"}
OVERSURE |= {"truth": CALM | {"event_sd": 1}}


def case(**changes):
    return lambda command, folder: TINY | changes


CASES = {
    rules.bias: case(reporting=0.95, truth=CALM | {"reporting": 0.4}),
    rules.coverage: case(**OVERSURE | {"truth": CALM | {"quarter_sd": 0.5}, "releases": 20_000}),
    rules.width: case(reporting=0.58, reporting_se=0.25),
    rules.false_alarms: case(**OVERSURE, m="period", split=2007, split_by="release"),
    rules.change_covered: case(**OVERSURE, split_by="release"),
    rules.failed_fits: case(releases=12, truth=CALM | {"reporting": 0.25}, replicates=8),
    rules.replicates: case(releases=300, replicates=2),
}
