rule log_runs:
    """Logs the runs on some instances, beside the jobs that solve the rest and write the report."""
    input:
        instances=ancient(INSTANCES),
        before=inputs_of_wave,
    output:
        receipt=f"{RESULTS}/receipts/wave-{{wave}}.txt",
    log:
        f"{RESULTS}/logs/wave-{{wave}}.log",
    priority: len(PRIORITIES)
    localrule: True
    params:
        python=PYTHON,
        experiment=plan.experiment,
    shell:
        "{params.python:q} -P -m dmvo.workflow.steps log_runs {params.experiment} "
        "{wildcards.wave} {output.receipt:q} >{log:q} 2>&1"


rule log_to_mlflow:
    """Logs the report and all that is missing. It comes last, so a failure costs nothing else."""
    input:
        waves=expand(rules.log_runs.output.receipt, wave=range(len(jobs.waves))),
        report=rules.page.output,
    output:
        receipt=experiment.logged,
    log:
        f"{RESULTS}/logs/mlflow.log",
    localrule: True
    params:
        python=PYTHON,
        experiment=plan.experiment,
    shell:
        "{params.python:q} -P -m dmvo.workflow.steps log {params.experiment} "
        "{output.receipt:q} >{log:q} 2>&1"
