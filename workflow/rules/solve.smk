rule fetch:
    """Saves the plan for the other jobs, and fetches the instances.

    Their files are not outputs: Snakemake would delete them under another experiment.
    """
    output:
        listing=INSTANCES,
        receipt=experiment.fetched,
    log:
        f"{RESULTS}/logs/fetch.log",
    localrule: True
    params:
        python=PYTHON,
        plan=experiment.draft,
    shell:
        "{params.python:q} -P -m dmvo.workflow.steps fetch {params.plan:q} "
        "{output.listing:q} {output.receipt:q} >{log:q} 2>&1"


if rules.fetch.output.listing != INSTANCES:
    raise WorkflowError("dmvo writes to results/ and reports/, so it takes no prefix.")


if plan.tuning:

    rule tune:
        """Runs the trials, and saves the plan again with the winner in it."""
        input:
            instances=ancient(INSTANCES),
        output:
            receipt=experiment.tuned,
        log:
            f"{RESULTS}/logs/tune.log",
        priority: len(PRIORITIES)
        threads: cores_for_tuning
        params:
            python=PYTHON,
            experiment=plan.experiment,
        shell:
            "{params.python:q} -P -m dmvo.workflow.steps tune {params.experiment} "
            "{threads} {output.receipt:q} >{log:q} 2>&1"


rule solve:
    """One algorithm on some instances, with every seed. Runs that have a record are skipped."""
    input:
        instances=ancient(INSTANCES),
        tuning=tuning_of,
    output:
        receipt=f"{RESULTS}/receipts/solve/{{algorithm}}/{{part}}.{{serial}}.txt",
    log:
        f"{RESULTS}/logs/solve/{{algorithm}}/{{part}}.{{serial}}.log",
    priority: lambda wildcards: PRIORITIES[wildcards.algorithm, wildcards.part]
    threads: lambda wildcards: job_of(wildcards).batches[0].algorithm.threads
    params:
        python=PYTHON,
        experiment=plan.experiment,
    shell:
        "{params.python:q} -P -m dmvo.workflow.steps solve {params.experiment} "
        "{wildcards.algorithm} {wildcards.part} {output.receipt:q} >{log:q} 2>&1"
