"""Many audits from one plan, on local processes or on a Dask cluster. Knows nothing of screens."""

from disclosure.batch.plans import Audit, Plan, plan_text, read_plan

__all__ = ["Audit", "Plan", "plan_text", "read_plan"]
