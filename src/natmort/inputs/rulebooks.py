"""The rules on tags and on the inputs that go with them, for the RULEBOOKS of a command."""

from natmort.data.screening.growth import GROWTH_RULES
from natmort.data.tags import SCREENING
from natmort.inputs.matching import LEVEL_RULES
from natmort.inputs.return_limit import LIMIT_RULES
from natmort.inputs.tag_loss import TAG_LOSS_RULES

TAGS_AND_INPUTS = (*SCREENING, GROWTH_RULES, LEVEL_RULES, TAG_LOSS_RULES, LIMIT_RULES)
