"""Many audits from one plan, on local processes or on a Dask cluster. Knows nothing of screens."""

from disclosure.batch.plans import Audit, Plan, plan_text, read_plan
from disclosure.batch.run import run_plan
from disclosure.batch.tasks import Outcome, State

__all__ = ["Audit", "Outcome", "Plan", "State", "plan_text", "read_plan", "run_plan"]
