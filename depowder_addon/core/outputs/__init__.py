"""What is made of a plan: plan.json, the report, robot programs, and what is shown of it."""
